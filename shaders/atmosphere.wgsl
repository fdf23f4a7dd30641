// Moist air. Temperatures are in °C, pressures in Pa and relative humidity in %.

/// Magnus formula over water, supercooled below 0 °C.
fn saturationOverWater(temp: f32) -> f32 {
  return MAGNUS_WATER_PRESSURE * exp(MAGNUS_WATER_FACTOR * temp / (MAGNUS_WATER_OFFSET + temp));
}

/// Magnus formula over ice below 0 °C, and over water from there up.
fn saturationVaporPressure(temp: f32) -> f32 {
  let thawed = temp >= 0.0;
  let factor = select(MAGNUS_ICE_FACTOR, MAGNUS_WATER_FACTOR, thawed);
  let offset = select(MAGNUS_ICE_OFFSET, MAGNUS_WATER_OFFSET, thawed);
  return select(MAGNUS_ICE_PRESSURE, MAGNUS_WATER_PRESSURE, thawed) * exp(factor * temp / (offset + temp));
}

/// Growth of `saturationVaporPressure` with temperature, as a fraction per K.
fn saturationGrowth(temp: f32) -> f32 {
  let thawed = temp >= 0.0;
  let scale = select(MAGNUS_ICE_FACTOR * MAGNUS_ICE_OFFSET, MAGNUS_WATER_FACTOR * MAGNUS_WATER_OFFSET, thawed);
  let shifted = select(MAGNUS_ICE_OFFSET, MAGNUS_WATER_OFFSET, thawed) + temp;
  return scale / (shifted * shifted);
}

/// Hygrometers report relative humidity over water at any temperature.
fn vaporPressure(temp: f32, relativeHumidity: f32, overIce: bool) -> f32 {
  return 0.01 * relativeHumidity * select(saturationOverWater(temp), saturationVaporPressure(temp), overIce);
}

/// The Magnus formula over water, inverted.
fn dewPointTemp(temp: f32, relativeHumidity: f32) -> f32 {
  let exponent = log(0.01 * max(relativeHumidity, 1e-6)) + MAGNUS_WATER_FACTOR * temp / (MAGNUS_WATER_OFFSET + temp);
  return MAGNUS_WATER_OFFSET * exponent / (MAGNUS_WATER_FACTOR - exponent);
}

/// kg kg-1.
fn specificHumidity(pressure: f32, vapor: f32) -> f32 {
  return MOLAR_MASS_RATIO * vapor / (pressure - (1.0 - MOLAR_MASS_RATIO) * vapor);
}

/// Of dry air, kg m-3.
fn airDensity(pressure: f32, temp: f32) -> f32 {
  return pressure / (GAS_CONSTANT_DRY_AIR * (temp + ZERO_CELSIUS));
}

/// Of moist air, J kg-1 K-1, from specific humidity.
fn specificHeat(humidity: f32) -> f32 {
  return SPECIFIC_HEAT_AIR * (1.0 + 0.84 * humidity);
}

/// J kg-1. Allen et al. (1998), eq. 3-1.
fn vaporizationHeat(temp: f32) -> f32 {
  return LATENT_HEAT_VAPORIZATION - 2361.0 * temp;
}

/// Pa K-1. Allen et al. (1998), eq. 8.
fn psychrometricConstant(pressure: f32, temp: f32, vapor: f32) -> f32 {
  return specificHeat(specificHumidity(pressure, vapor)) * pressure / (MOLAR_MASS_RATIO * vaporizationHeat(temp));
}

/// Solves the psychrometric equation: a step of Halley's method from the air temperature, then
/// one of Newton's. The bulb is iced below 0 °C.
fn wetBulbTemp(temp: f32, vapor: f32, psychrometric: f32) -> f32 {
  let saturation = saturationVaporPressure(temp);
  let growth = saturationGrowth(temp);
  let deficit = saturation - vapor;
  let slope = saturation * growth + psychrometric;
  let bend = 0.45 * saturation * growth * growth;
  let guess = temp - deficit * slope / (slope * slope - deficit * bend);
  let atGuess = saturationVaporPressure(guess);
  let excess = atGuess - vapor - psychrometric * (temp - guess);
  return guess - excess / (atGuess * saturationGrowth(guess) + psychrometric);
}

/// kg m-2. Prata (1996).
fn precipitableWater(temp: f32, vapor: f32) -> f32 {
  return 4.65 * vapor / (temp + ZERO_CELSIUS);
}

/// Falls linearly from 1 to 0 over `range` (K), centred on `threshold`.
fn snowfallFraction(temp: f32, threshold: f32, range: f32) -> f32 {
  if (range == 0.0) {
    return select(0.0, 1.0, temp < threshold);
  }
  return saturate(0.5 - (temp - threshold) / range);
}

/// Cloud cover from the ratio of actual to clear-sky shortwave: Greuell et al. (1997), inverted.
fn coverOfCloudFactor(factor: f32) -> f32 {
  let root = sqrt(0.233 * 0.233 + 4.0 * 0.415 * max(1.0 - factor, 0.0));
  return saturate((root - 0.233) * (0.5 / 0.415));
}
