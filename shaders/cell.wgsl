// One step of one cell: the order of the processes.

/// What a cell keeps from step to step.
struct Cell {
  terrain: Terrain,
  /// Kept, because a caller may give it in place of the stations.
  weather: Weather,
  cloudFactor: f32,
  column: Column,
  canopy: Canopy,
  land: Land,
  soilWater: SoilWater,
  day: DayRecord,
  glacier: Glacier,
}

/// Kept for the host, which reshapes the glaciers once a year.
struct Glacier {
  id: f32,
  /// Of each layer as the balance year began, kg m-2; MISSING before the first.
  yearStartMass: SnowLayers,
}

/// What reaches a cell in one step, beside its weather.
struct Sky {
  /// The open air, with its precipitation not yet split.
  air: Air,
  clear: ClearSky,
  sunIsUp: bool,
  /// From measured longwave; not above 0 where there is none.
  emissivity: f32,
  snowFreeFraction: f32,
  /// The highest at which all precipitation is rain, m.
  rainElevation: f32,
  season: Season,
  events: StepEvents,
  endsDay: bool,
}

/// What a step leaves to be seen.
struct Outcome {
  /// Above any canopy, and at the ground.
  open: Air,
  air: Air,
  clear: ClearSky,
  clearSky: f32,
  cloudCover: f32,
  season: Season,
  canopy: CanopyWater,
  column: ColumnFluxes,
  snow: SnowSummary,
  et: Evapotranspiration,
  /// On a day's last step its reference evapotranspiration, and 0 on the others; kg m-2.
  dailyEt: f32,
}

fn advanceCell(cell: ptr<function, Cell>, traits: SoilTraits, sky: Sky) -> Outcome {
  var out: Outcome;
  let pressure = cell.terrain.pressure;
  out.clear = sky.clear;
  out.season = sky.season;
  out.clearSky = sky.clear.direct + sky.clear.diffuse;
  out.cloudCover = coverOfCloudFactor(cell.cloudFactor);
  out.open = sky.air;
  splitPrecip(&out.open, cell.terrain, sky.rainElevation);
  out.open.shortwave = out.clearSky * cell.cloudFactor;
  let emissivity = select(skyEmissivity(out.open.precipitableWater, out.cloudCover), sky.emissivity, sky.emissivity > 0.0);
  out.open.longwave = incomingLongwave(out.open, emissivity, cell.column.surface.temp, cell.terrain.skyView, sky.snowFreeFraction);

  out.air = out.open;
  if (HAS_CANOPY) {
    let meanTemp = rememberTemp(&cell.canopy, out.open.temp);
    out.canopy = CanopyWater(MISSING, MISSING, MISSING);
    if (cell.canopy.isForest > 0.0) {
      out.air = forestAir(out.open, sky.season.effectiveLeafArea, meanTemp, pressure);
      out.canopy = interceptSnow(&cell.canopy, &out.air, sky.season.effectiveLeafArea, out.open.shortwave, cell.column.surface.albedo);
    }
  }

  out.column = advanceColumn(&cell.column, traits, out.air, pressure, sky.events);
  out.snow = summarizeSnow(cell.column.snow);

  if (HAS_EVAPOTRANSPIRATION) {
    let inflow = select(out.column.water.runoff, out.air.rainfall, COMPAT_MELT_BYPASSES_SOIL);
    out.et = evapotranspire(&cell.soilWater, cell.land, sky.season, out.open, pressure, inflow, snowFreeFraction(out.snow) < 0.5, sky.sunIsUp);
  }
  if (HAS_DAILY_ET) {
    cell.day = recordDay(cell.day, out.open, out.clearSky, cell.cloudFactor);
    if (sky.endsDay) {
      out.dailyEt = dailyReferenceEt(cell.day, pressure);
      cell.day = DayRecord();
    }
  }
  return out;
}
