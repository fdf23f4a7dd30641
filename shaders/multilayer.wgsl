// One step of the multilayer snowpack over soil, in the order of Essery (2015).

/// Lets the step's snow fall. Returns the heat that it brings into the top layer, W m-2.
fn accumulateSnow(snow: ptr<function, Snowpack>, air: Air) -> f32 {
  let before = snowHeatCapacity(snow.ice[0], snow.liquid[0]);
  let heat = SPECIFIC_HEAT_ICE * air.snowfall * min(air.wetBulbTemp, 0.0);
  let mixed = (before * snow.temp[0] + heat) / (before + SPECIFIC_HEAT_ICE * air.snowfall);
  depositSnow(snow, air.snowfall, air, snow.thickness[0] <= 0.0);
  if (COMPAT_UNBALANCED_SNOW_HEAT) {
    return 0.0;
  }
  snow.temp[0] = mixed;
  return heat * (1.0 / STEP_SECONDS);
}

/// The flux from the lowest snow layer to the soil at their present temperatures, W m-2.
fn basalFlux(snow: Snowpack, soilTemp: f32, soilResistance: f32) -> f32 {
  var temp = 0.0;
  var resistance = 0.0;
  for (var layer = 0; layer < SNOW_LAYERS; layer++) {
    let exists = snow.thickness[layer] > 0.0;
    temp = select(temp, snow.temp[layer], exists);
    resistance = select(resistance, snow.thickness[layer] * (1.0 / snow.conductivity[layer]), exists);
  }
  return 2.0 * (temp - soilTemp) / (resistance + soilResistance);
}

/// What the snow conducts into. `soilTop` answers within the step; the peer's faces do not.
fn snowBase(snow: Snowpack, soilTemp: f32, halfResistance: f32, soilTop: Face) -> Face {
  if (COMPAT_LOWER_BOUNDARY_IN_SNOW) {
    return fixedFace(snow.temp[SNOW_LAYERS - 1], halfResistance);
  }
  if (COMPAT_EXPLICIT_SURFACE_COUPLING) {
    return fixedFace(soilTemp, halfResistance);
  }
  return soilTop;
}

/// Essery et al. (2001), eq. 38. Snow and dew (`wet`) meet no resistance of the soil.
fn moistureAvailability(exchange: Exchange, speed: f32, wet: bool) -> f32 {
  return select(exchange.conductance / max(exchange.conductance + exchange.transferCoefficient * speed, 1e-30), 1.0, wet);
}

/// The exchange at the stability of the surface temperature that it leads to, found by bisection.
/// At that of the last step, sunny ground flips between no exchange and free convection.
fn settledExchange(start: Exchange, air: Air, pack: SnowSummary, albedo: f32, pressure: f32, ground: Face, wet: bool) -> Exchange {
  var exchange = start;
  var guess = air.temp;
  for (var stride = WIDEST_STABILITY_STRIDE; stride > FINEST_STABILITY_STRIDE; stride *= 0.5) {
    let temp = select(guess, min(guess, 0.0), pack.depth > 0.0);
    let stirred = exchangeWith(air, temp, pack);
    exchange.transferCoefficient = stirred.transferCoefficient;
    exchange.airFlow = stirred.airFlow;
    exchange.moistureAvailability = moistureAvailability(exchange, air.windSpeed, wet);
    let gain = heatFromAir(fluxesAt(temp, saturationHumidity(temp, pressure), albedo, air, exchange));
    guess += select(-stride, stride, gain * ground.resistance > temp - ground.temp);
  }
  return exchange;
}

fn advanceColumn(column: ptr<function, Column>, traits: SoilTraits, air: Air, pressure: f32, step: StepEvents) -> ColumnFluxes {
  var out: ColumnFluxes;
  let snow = &column.snow;
  var snowfallHeat = 0.0;
  if (snow.thickness[0] > 0.0) {
    compactLayers(snow, air.temp);
  }
  if (air.snowfall > 0.0) {
    snowfallHeat = accumulateSnow(snow, air);
  }
  let snowy = snow.thickness[0] > 0.0;
  snow.albedo = select(MISSING, agedAlbedo(select(MAX_ALBEDO, snow.albedo, snow.albedo >= 0.0), column.surface.temp, air), snowy);
  let pack = summarizeSnow(*snow);
  out.soil = soilThermal(&column.soil, traits);
  column.surface.albedo = surfaceAlbedo(snow.albedo, pack.cover);

  var exchange = exchangeWith(air, column.surface.temp, pack);
  exchange.conductance = soilConductance(out.soil.unfrozen[0] * column.soil.porosity, column.soil.criticalMoisture);
  let wet = snowy || saturationHumidity(column.surface.temp, pressure) < air.specificHumidity;
  exchange.moistureAvailability = moistureAvailability(exchange, air.windSpeed, wet);
  exchange.latentHeat = surfaceLatentHeat(air.temp, snowy || column.surface.temp < 0.0);
  if (!COMPAT_UNBALANCED_SNOW_HEAT) {
    // Snowfall has brought its heat with it, and rain enters snow at 0 °C.
    let rain = air.rainfall * (SPECIFIC_HEAT_WATER / STEP_SECONDS);
    exchange.advectionAtZero = rain * air.temp;
    exchange.advectionSlope = select(rain, 0.0, snowy);
  }

  out.layer = surfaceLayer(*snow, column.soil, out.soil.conductivity[0]);
  let soilResistance = soilHalfResistance(column.soil, out.soil, 0);
  let inSoil = soilFaces(column.soil, out.soil);
  let inSnow = snowFaces(*snow, pack.heatCapacity, snowBase(*snow, column.soil.temp[0], soilResistance, inSoil[0]));
  var ground = fixedFace(select(inSoil[0].temp, inSnow[0].temp, snowy), select(inSoil[0].resistance, inSnow[0].resistance, snowy));
  if (COMPAT_EXPLICIT_SURFACE_COUPLING) {
    ground = fixedFace(out.layer.temp, 0.5 * out.layer.thickness / out.layer.conductivity);
  }
  if (STABILITY_CORRECTION && !COMPAT_STALE_TURBULENT_FLUXES) {
    exchange = settledExchange(exchange, air, pack, column.surface.albedo, pressure, ground, wet);
  }
  let balance = balanceSurface(column.surface, air, exchange, pressure, ground.temp, 1.0 / ground.resistance, totalIce(*snow));
  column.surface.temp = balance.temp;
  column.surface.groundHeat = balance.groundHeat + snowfallHeat;
  if (COMPAT_STALE_TURBULENT_FLUXES) {
    exchange.latentHeat = surfaceLatentHeat(air.temp, snowy || balance.temp < 0.0);
  }
  out.exchange = exchange;
  out.fluxes = balance.fluxes;
  out.fluxes.advective += snowfallHeat;

  out.soilHeat = balance.groundHeat;
  out.water.runoff = air.rainfall;
  let vaporLoss = select(0.0, -balance.fluxes.moisture * STEP_SECONDS, snowy || balance.temp < 0.0);
  if (snowy || vaporLoss < 0.0) {
    var basal = conductSnowHeat(snow, pack.heatCapacity, inSnow, balance.groundHeat);
    let melted = meltLayers(snow, pack.heatCapacity, balance.melt);
    out.water.melt = melted.x;
    // What condenses on ground that has just melted out is dew, not frost.
    let meetsIce = select(balance.temp <= 0.0 || vaporLoss > 0.0, snow.ice[0] > 0.0 || balance.temp < 0.0, COMPAT_UNBALANCED_SNOW_HEAT);
    out.water.sublimation = select(0.0, min(vaporLoss, totalIce(*snow)), meetsIce);
    if (out.water.sublimation < 0.0) {
      depositSnow(snow, -out.water.sublimation, air, !snowy);
    }
    sublimateLayers(snow, max(out.water.sublimation, 0.0));
    let drained = drainLayers(snow, pack.heatCapacity, air.rainfall);
    let left = redrawLayers(snow, pack.heatCapacity);
    out.water.runoff = drained.x + left.x;
    out.water.refreezing = drained.y;

    if (COMPAT_UNBALANCED_SNOW_HEAT || COMPAT_LOWER_BOUNDARY_IN_SNOW) {
      let bare = select(basal, balance.groundHeat, COMPAT_UNBALANCED_SNOW_HEAT);
      basal = select(bare, basalFlux(*snow, column.soil.temp[0], 2.0 * soilResistance), snow.thickness[0] > 0.0);
    }
    let leftOver = (melted.y * LATENT_HEAT_FUSION + left.y) * (1.0 / STEP_SECONDS);
    out.soilHeat = select(basal + leftOver, basal, COMPAT_UNBALANCED_SNOW_HEAT);
  }
  conductSoilHeat(&column.soil, traits, out.soil, inSoil, out.soilHeat);
  return out;
}
