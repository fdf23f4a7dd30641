// One step of the cryolayer scheme. Strasser (2008) and Hanzer et al. (2016).

/// Spends `energy`, as kg m-2 of melt, on cold content and then on ice. Returns the melt.
fn meltThroughCold(snow: ptr<function, Snowpack>, energy: f32) -> f32 {
  var remaining = energy;
  var melt = 0.0;
  for (var layer = 0; layer < SNOW_LAYERS; layer++) {
    let warming = min(remaining, snow.coldContent[layer]);
    let melted = min(remaining - warming, snow.ice[layer]);
    snow.coldContent[layer] -= warming;
    remaining = max(remaining - warming - melted, 0.0);
    melt += melted;
  }
  return melt;
}

/// Spends a loss of energy, as kg m-2 of freezing, on the snow's water and then on its cold
/// content. Returns the mass frozen.
fn freezeAndChill(snow: ptr<function, Snowpack>, loss: f32) -> f32 {
  var remaining = loss;
  var refrozen = 0.0;
  for (var layer = 0; layer < FIRN; layer++) {
    if (snow.thickness[layer] > 0.0 && remaining > 0.0) {
      let frozen = min(snow.liquid[layer], remaining);
      snow.liquid[layer] -= frozen;
      changeIce(snow, layer, frozen);
      let room = COLD_HOLDING_CAPACITY * (snow.ice[layer] + snow.liquid[layer]) - snow.coldContent[layer];
      let chill = min(remaining - frozen, room);
      snow.coldContent[layer] += chill;
      remaining -= frozen + chill;
      refrozen += frozen;
    }
  }
  return refrozen;
}

/// The temperature at which the surface's fluxes balance, by Newton's method. It may exceed 0 °C.
fn balancedTemp(albedo: f32, air: Air, exchange: Exchange, pressure: f32) -> f32 {
  var temp = air.temp;
  for (var iteration = 0; iteration < SURFACE_ITERATIONS; iteration++) {
    let fluxes = fluxesAt(temp, saturationHumidity(temp, pressure), albedo, air, exchange);
    let fall = 4.0 * SURFACE_EMISSIVITY * blackBody(temp) / (temp + ZERO_CELSIUS) + exchange.advectionSlope
      + exchange.airFlow * (SPECIFIC_HEAT_AIR + exchange.latentHeat * fluxes.saturationHumidity * saturationGrowth(temp));
    temp = min(temp + (heatFromAir(fluxes) - CRYOLAYER_GROUND_HEAT) / fall, 60.0);
  }
  return temp;
}

/// Air at or above 0 °C holds snow at melting; colder air lets it refreeze and cool.
fn balanceCryolayers(column: ptr<function, Column>, air: Air, pack: SnowSummary, pressure: f32, coldestAir: f32) -> ColumnFluxes {
  var out: ColumnFluxes;
  let snowy = pack.waterEquivalent > 0.0;
  let albedo = column.surface.albedo;
  out.exchange = exchangeWith(air, column.surface.temp, pack);
  out.exchange.latentHeat = surfaceLatentHeat(air.temp, column.snow.ice[NEW_SNOW] > 0.0 || air.temp < 0.0);

  var temp = air.temp;
  var humidityTemp = air.temp;
  if (snowy) {
    let atZero = fluxesAt(0.0, saturationHumidity(0.0, pressure), albedo, air, out.exchange);
    let energy = (heatFromAir(atZero) - CRYOLAYER_GROUND_HEAT) * (STEP_SECONDS / LATENT_HEAT_FUSION);
    var balanced = 0.0;
    if (air.temp >= 0.0) {
      out.water.melt = meltThroughCold(&column.snow, max(energy, 0.0));
    } else {
      out.water.refreezing = freezeAndChill(&column.snow, max(-energy * REFREEZING_FACTOR, 0.0));
      balanced = balancedTemp(albedo, air, out.exchange, pressure);
      if (STEPPED_SURFACE_TEMP) {
        // The older search goes down from 0 °C by quarters, to 3 K below the coldest air.
        balanced = min(0.25 * max(floor(4.0 * balanced), ceil(4.0 * (coldestAir - 3.0))), 0.0);
      }
    }
    temp = min(balanced, 0.0);
    humidityTemp = select(temp, balanced, COMPAT_UNCAPPED_SURFACE_HUMIDITY);
  }
  column.surface.temp = temp;
  column.surface.groundHeat = select(MISSING, CRYOLAYER_GROUND_HEAT, snowy);
  out.fluxes = fluxesAt(temp, saturationHumidity(humidityTemp, pressure), albedo, air, out.exchange);
  // The scheme has no soil, so it cannot tell what bare ground evaporates.
  out.fluxes.moisture = select(MISSING, out.fluxes.moisture, snowy);
  out.fluxes.latent = select(MISSING, out.fluxes.latent, snowy);
  out.exchange.moistureAvailability = select(MISSING, 1.0, snowy);
  return out;
}

/// kg m-2. The temperature index, with the shortwave term of Pellicciotti et al. (2005).
fn indexMelt(air: Air, albedo: f32) -> f32 {
  let warmth = air.temp - MELT_THRESHOLD;
  let perDay = DEGREE_DAY_FACTOR * warmth + ALBEDO_FACTOR * (1.0 - albedo) * air.shortwave;
  return select(0.0, max(perDay, 0.0) * (STEP_SECONDS / SECONDS_PER_DAY), warmth > 0.0);
}

fn advanceColumn(column: ptr<function, Column>, traits: SoilTraits, air: Air, pressure: f32, step: StepEvents) -> ColumnFluxes {
  let snow = &column.snow;
  compactCryolayers(snow, air.temp);
  if (air.snowfall > 0.0) {
    addNewSnow(snow, air.snowfall, air);
  }
  ageCryolayers(snow, column.surface.temp, air);
  let top = topLayer(*snow);
  let pack = summarizeSnow(*snow);
  column.surface.albedo = surfaceAlbedo(topAlbedo(*snow), pack.cover);

  var out: ColumnFluxes;
  if (ENERGY_BALANCE) {
    out = balanceCryolayers(column, air, pack, pressure, step.coldestAir);
  } else {
    out.water.melt = min(indexMelt(air, column.surface.albedo), totalIce(*snow));
    if (!COMPAT_WARM_INDEX_SURFACE) {
      column.surface.temp = select(air.temp, min(air.temp, 0.0), top >= 0);
    }
  }
  out.surfaceType = f32(top);

  if (out.water.melt > 0.0) {
    removeIce(snow, out.water.melt, true);
  }
  let ice = totalIce(*snow);
  if (ENERGY_BALANCE && ice > 0.0) {
    out.water.sublimation = min(-out.fluxes.moisture * STEP_SECONDS, ice);
    if (out.water.sublimation < 0.0) {
      condense(snow, -out.water.sublimation, air);
    } else {
      removeIce(snow, out.water.sublimation, false);
    }
  }
  out.water.runoff = drainCryolayers(snow, air.rainfall);
  transformLayers(snow, step.firnTransition);
  return out;
}
