// Spreads the stations' values over the cells. A value of exactly 0 in the table is a station
// that does not report.

alias Spread = array<f32, QUANTITY_COUNT>;

/// A cell's stations and their weights, where they are few enough to keep.
struct Neighbors {
  station: array<u32, max(KEPT_NEIGHBORS, 1)>,
  weight: array<f32, max(KEPT_NEIGHBORS, 1)>,
}

fn weightOf(station: u32, terrain: Terrain) -> f32 {
  let place = stationPlace(station);
  return stationWeight(place.x - terrain.x, place.y - terrain.y);
}

fn neighborsOf(stored: Stored) -> Neighbors {
  var neighbors: Neighbors;
  for (var slot = 0; slot < KEPT_NEIGHBORS; slot++) {
    neighbors.station[slot] = select(u32(slot), u32(stored.links.nearest[select(0, slot, TAKES_NEAREST)]), TAKES_NEAREST);
    neighbors.weight[slot] = weightOf(neighbors.station[slot], stored.cell.terrain);
  }
  return neighbors;
}

fn addStation(sums: ptr<function, Spread>, row: u32, station: u32, weight: f32, countsWeights: bool) {
  let record = row + AT_STATIONS + station * STATION_LENGTH;
  for (var quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
    var value: f32;
    if (TAKES_NEAREST) {
      value = recordValue(record, u32(quantity));
    } else {
      value = sharedValue(record, u32(quantity));
    }
    sums[quantity] += select(weight * value, select(0.0, weight, value != 0.0), countsWeights);
  }
}

fn sumStations(row: u32, terrain: Terrain, neighbors: Neighbors, countsWeights: bool) -> Spread {
  var sums: Spread;
  for (var slot = 0; slot < KEPT_NEIGHBORS; slot++) {
    addStation(&sums, row, neighbors.station[slot], neighbors.weight[slot], countsWeights);
  }
  if (KEPT_NEIGHBORS == 0) {
    for (var station = 0u; station < STATION_COUNT; station++) {
      addStation(&sums, row, station, weightOf(station, terrain), countsWeights);
    }
  }
  return sums;
}

/// One over the summed weights of the stations that report; 0 where none does.
fn coverageOf(row: u32, terrain: Terrain, neighbors: Neighbors) -> Spread {
  var coverage = sumStations(row, terrain, neighbors, true);
  for (var quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
    coverage[quantity] = select(0.0, 1.0 / max(coverage[quantity], 1e-30), coverage[quantity] > 0.0);
  }
  return coverage;
}

/// Each quantity's trend at the cell's elevation, plus the weighted mean of its residuals.
fn spreadStations(row: u32, terrain: Terrain, neighbors: Neighbors, coverage: Spread) -> Spread {
  var values = sumStations(row, terrain, neighbors, false);
  for (var quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
    values[quantity] *= coverage[quantity];
    if (quantity != CLOUD) {
      let line = AT_LINES + 2u * u32(quantity);
      values[quantity] += sharedValue(row, line) + sharedValue(row, line + 1u) * terrain.elevation;
    }
    if (quantity <= DEW_POINT) {
      for (var bend = 0; bend < MAX_BENDS; bend++) {
        let at = AT_BENDS + 2u * u32(quantity * MAX_BENDS + bend);
        values[quantity] += sharedValue(row, at + 1u) * max(terrain.elevation - sharedValue(row, at), 0.0);
      }
    }
  }
  return values;
}

fn bounded(row: u32, quantity: i32, value: f32) -> f32 {
  let at = AT_BOUNDS + 2u * u32(quantity);
  return min(max(value, sharedValue(row, at)), sharedValue(row, at + 1u));
}

/// The components of the wind or the gusts, which are neighbours in the table.
fn windVector(row: u32, values: Spread, quantity: i32) -> vec2f {
  return vec2f(bounded(row, quantity, values[quantity]), bounded(row, quantity + 1, values[quantity + 1]));
}

fn weatherOf(row: u32, terrain: Terrain, values: Spread) -> Weather {
  var weather: Weather;
  weather.temp = bounded(row, TEMP, values[TEMP]);
  weather.relativeHumidity = bounded(row, DEW_POINT, humidityOfDewPoint(weather.temp, max(values[DEW_POINT], -200.0)));
  weather.precip = values[PRECIP];
  if (ADJUSTS_PRECIP) {
    weather.precip = adjustedPrecip(weather.precip, sharedValue(row, AT_PRECIP_ADJUSTMENT), terrain.elevation - values[GAUGE_ALTITUDE]);
  }
  // What marks a dry gauge as reporting is not rain.
  weather.precip = bounded(row, PRECIP, select(0.0, weather.precip, weather.precip > LEAST_PRECIP));
  weather.windSpeed = bounded(row, WIND, values[WIND]);
  weather.gustSpeed = bounded(row, GUST, values[GUST]);
  if (LISTON_WIND) {
    let vector = windVector(row, values, WIND);
    let wind = terrainWind(vector.x, vector.y, terrain, sharedValue(row, AT_LOWEST_WIND_SLOPE), sharedValue(row, AT_HIGHEST_WIND_SLOPE));
    weather.windSpeed = wind.speed;
    weather.windDirection = wind.direction;
    let gust = max(windVector(row, values, GUST), vec2f(-1e9));
    let gustSpeed = terrainWind(gust.x, gust.y, terrain, sharedValue(row, AT_LOWEST_GUST_SLOPE), sharedValue(row, AT_HIGHEST_GUST_SLOPE)).speed;
    weather.gustSpeed = select(MISSING, gustSpeed, values[GUST] > 0.5 * MISSING);
  }
  return weather;
}

/// The weather of a cell that is seen once, in one step.
fn weatherOnce(row: u32, stored: Stored) -> Weather {
  if (WEATHER_IS_GIVEN) {
    return stored.cell.weather;
  }
  let terrain = stored.cell.terrain;
  let neighbors = neighborsOf(stored);
  return weatherOf(row, terrain, spreadStations(row, terrain, neighbors, coverageOf(row, terrain, neighbors)));
}
