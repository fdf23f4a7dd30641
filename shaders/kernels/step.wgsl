// Takes each cell through a span of steps. Its state is read once and written once.

fn seasonOf(row: u32, land: Land) -> Season {
  let at = row + AT_SEASONS + 4u * u32(land.seasonIndex);
  return Season(recordValue(at, 0u), recordValue(at, 1u), recordValue(at, 2u), recordValue(at, 3u));
}

/// Moves the bulk of each total aside, so that a long sum keeps taking in small amounts.
fn carryTotals(totals: ptr<function, Totals>) {
  for (var total = 0; total < TOTAL_COUNT; total++) {
    let bulk = TOTAL_CARRY * round(totals.low[total] * (1.0 / TOTAL_CARRY));
    totals.high[total] += bulk;
    totals.low[total] -= bulk;
  }
}

fn withWetBulb(outcome: Outcome) -> Outcome {
  var whole = outcome;
  whole.air.wetBulbTemp = wetBulbOf(outcome.air);
  return whole;
}

fn stepCell(index: u32) {
  var stored = loadStored(index);
  let terrain = stored.cell.terrain;
  let traits = soilTraits(stored.cell.column.soil);
  let neighbors = neighborsOf(stored);
  var coverage: Spread;

  for (var row = span.firstRow; row < span.endRow; row += ROW_LENGTH) {
    let flags = u32(sharedValue(row, AT_FLAGS));
    var sky: Sky;
    if (!WEATHER_IS_GIVEN) {
      if (row == span.firstRow || (flags & COVERAGE_CHANGES) != 0u) {
        coverage = coverageOf(row, terrain, neighbors);
      }
      let values = spreadStations(row, terrain, neighbors, coverage);
      stored.cell.weather = weatherOf(row, terrain, values);
      if (TAKES_NEAREST) {
        let mean = sharedValue(row, AT_CLOUD_FACTOR);
        stored.cell.cloudFactor = select(stored.cell.cloudFactor, mean, mean > 0.0);
      }
      stored.cell.cloudFactor = select(stored.cell.cloudFactor, saturate(values[CLOUD]), coverage[CLOUD] > 0.0);
      sky.emissivity = select(0.0, bounded(boundsOf(row), EMISSIVITY, values[EMISSIVITY]), HAS_LONGWAVE);
    }
    let around = Surroundings(
      sharedValue(row, AT_SOLAR_IRRADIANCE),
      sharedValue(row, AT_ALBEDO),
      sharedValue(row, AT_SNOW_FREE_FRACTION),
      sharedValue(row, AT_ILLUMINATION),
    );
    sky.air = airWithoutWetBulb(stored.cell.weather, terrain.pressure);
    if (ALWAYS_WET_BULB || sky.air.precip > 0.0) {
      sky.air.wetBulbTemp = wetBulbOf(sky.air);
    }
    sky.clear = clearSkyOver(row, terrain, index, sky.air.precipitableWater, around);
    sky.sunIsUp = select(sunCount(row) > 0, sky.clear.diffuse > 0.0, HAS_LOCAL_SUN);
    sky.snowFreeFraction = around.snowFreeFraction;
    sky.rainElevation = sharedValue(row, AT_RAIN_ELEVATION);
    sky.season = seasonOf(row, stored.cell.land);
    sky.events = StepEvents((flags & FIRN_TRANSITION) != 0u, sharedValue(row, AT_COLDEST_AIR));
    sky.endsDay = (flags & ENDS_DAY) != 0u;

    let outcome = advanceCell(&stored.cell, traits, sky);

    addToTotals(&stored, outcome);
    if (stored.links.point >= 0.0) {
      storeSeries(row / ROW_LENGTH, stored, withWetBulb(outcome));
    }
    if ((flags & CARRIES_TOTALS) != 0u) {
      carryTotals(&stored.totals);
    }
    if ((flags & HAS_GRID_ACTIONS) != 0u) {
      settleGrids(row, index, &stored, outcome);
    }
    if ((flags & IS_WATCHED) != 0u) {
      storeWatched(index, stored, withWetBulb(outcome));
    }
  }
  storeState(index, stored);
}
