// What the snow schemes share. Masses are in kg m-2, thicknesses in m and temperatures in °C.

alias SnowLayers = array<f32, SNOW_LAYERS>;

struct Snowpack {
  thickness: SnowLayers,
  ice: SnowLayers,
  liquid: SnowLayers,
  /// MISSING on bare ground.
  albedo: f32,
  /// kg m-3; MISSING for an empty layer.
  density: SnowLayers,
  // The multilayer scheme's own.
  temp: SnowLayers,
  /// W m-1 K-1.
  conductivity: SnowLayers,
  // The cryolayer scheme's own.
  /// As the mass of water whose freezing would warm the layer to 0 °C.
  coldContent: SnowLayers,
  layerAlbedo: SnowLayers,
  /// What `ice` holds beyond a whole number, at full precision however thick the glacier.
  iceFraction: SnowLayers,
}

/// The water that a step moves.
struct SnowWater {
  melt: f32,
  /// Negative for frost.
  sublimation: f32,
  refreezing: f32,
  /// All that reaches the ground, rain on bare ground included.
  runoff: f32,
}

struct SnowSummary {
  depth: f32,
  waterEquivalent: f32,
  cover: f32,
  layerCount: f32,
  /// J K-1 m-2.
  heatCapacity: SnowLayers,
}

fn snowHeatCapacity(ice: f32, liquid: f32) -> f32 {
  return SPECIFIC_HEAT_ICE * ice + SPECIFIC_HEAT_WATER * liquid;
}

/// The share of the ground that snow hides. With a depth scale, Essery (2015), eq. 13.
fn snowCover(depth: f32) -> f32 {
  if (COVER_DEPTH_SCALE > 0.0) {
    // tanh overflows on some devices long before it stops being 1.
    return tanh(min(depth / max(COVER_DEPTH_SCALE, 1e-6), 10.0));
  }
  if (COMPAT_FROST_COVERS_GROUND) {
    return select(0.0, 1.0, depth > 0.0);
  }
  return min(depth * (1.0 / OPAQUE_SNOW_DEPTH), 1.0);
}

fn summarizeSnow(snow: Snowpack) -> SnowSummary {
  var summary: SnowSummary;
  for (var layer = 0; layer < SNOW_LAYERS; layer++) {
    summary.depth += snow.thickness[layer];
    summary.waterEquivalent += snow.ice[layer] + snow.liquid[layer];
    summary.layerCount += select(0.0, 1.0, snow.thickness[layer] > 0.0);
    summary.heatCapacity[layer] = snowHeatCapacity(snow.ice[layer], snow.liquid[layer]);
  }
  summary.cover = snowCover(summary.depth);
  return summary;
}

fn snowFreeFraction(summary: SnowSummary) -> f32 {
  return select(1.0 - summary.cover, select(1.0, 0.0, summary.waterEquivalent > 0.0), COMPAT_FROST_COVERS_GROUND);
}

fn totalIce(snow: Snowpack) -> f32 {
  var total = 0.0;
  for (var layer = 0; layer < SNOW_LAYERS; layer++) {
    total += snow.ice[layer];
  }
  return total;
}

/// kg m-3. Anderson (1976), eq. 4.22. Without humidity there is no wet bulb to go by.
fn freshSnowDensity(wetBulbTemp: f32) -> f32 {
  let warmth = max(wetBulbTemp + 15.0, 0.0);
  return select(100.0, 50.0 + 1.7 * warmth * sqrt(warmth), HAS_HUMIDITY);
}

/// Albedo relaxes towards that of old snow, and snowfall renews it. Essery et al. (2013).
fn agedAlbedo(albedo: f32, surfaceTemp: f32, air: Air) -> f32 {
  let melting = select(surfaceTemp, air.temp, ALBEDO_DECAY_FROM_AIR) >= 0.0;
  let aged = MIN_ALBEDO + (albedo - MIN_ALBEDO) * select(COLD_ALBEDO_RETENTION, MELT_ALBEDO_RETENTION, melting);
  var renewal = select(0.0, 1.0, air.snowfall >= ALBEDO_REFRESH_SNOWFALL);
  if (CONTINUOUS_ALBEDO_REFRESH) {
    renewal = min(air.snowfall / max(ALBEDO_REFRESH_SNOWFALL, 1e-12), 1.0);
  }
  return aged + (MAX_ALBEDO - aged) * renewal;
}

/// A layer's density after one step. `load` is the mass above its middle.
fn compactedDensity(density: f32, load: f32, wet: bool, snowTemp: f32, airTemp: f32) -> f32 {
  if (EMPIRICAL_COMPACTION) {
    // Essery (2015): it relaxes towards a ceiling, and never loosens.
    let ceiling = select(MAX_MELTING_DENSITY, MAX_COLD_DENSITY, snowTemp < 0.0);
    return max(density, ceiling + (density - ceiling) * COMPACTION_RETENTION);
  }
  // Anderson (1976), eqs. 3.29 and 3.31, with the constants of Koivusalo et al. (2001); per hour.
  let temp = select(snowTemp, airTemp, COMPAT_COMPACTION_AT_AIR_TEMP);
  let settling = 0.001 * load * exp(0.08 * temp - 0.021 * density);
  let metamorphism = select(0.01, 0.02, wet) * exp(0.04 * temp - 0.046 * max(density - 150.0, 0.0));
  return density + density * (settling + metamorphism) * (STEP_SECONDS / SECONDS_PER_HOUR);
}

/// The water that a layer holds against gravity. By pore volume, Essery (2015), eqs. 27 and 28.
fn liquidCapacity(thickness: f32, ice: f32) -> f32 {
  if (LIQUID_BY_MASS) {
    return MAX_LIQUID_FRACTION * ice;
  }
  return MAX_LIQUID_FRACTION * WATER_DENSITY * max(thickness - ice * (1.0 / ICE_DENSITY), 0.0);
}

/// The thickness left to a layer that loses `taken` of its `ice`.
fn thinned(thickness: f32, ice: f32, taken: f32) -> f32 {
  return select(thickness, select(0.0, thickness * ((ice - taken) / max(ice, 1e-30)), taken < ice), taken > 0.0);
}
