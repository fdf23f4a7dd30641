// Evapotranspiration of the grass reference, in kg m-2. Allen et al. (1998).

/// The weather of the day so far.
struct DayRecord {
  steps: f32,
  /// °C.
  minTemp: f32,
  maxTemp: f32,
  /// Sums over the steps: Pa, m s-1, W m-2, W m-2 and 1.
  vapor: f32,
  windSpeed: f32,
  shortwave: f32,
  clearSky: f32,
  cloudFactor: f32,
}

/// Pa. Eq. 11.
fn faoSaturation(temp: f32) -> f32 {
  return 610.8 * exp(17.27 * temp / (temp + 237.3));
}

/// Pa K-1. Eq. 13.
fn faoSaturationSlope(temp: f32) -> f32 {
  return 4098.0 * faoSaturation(temp) / ((temp + 237.3) * (temp + 237.3));
}

/// Eq. 47.
fn windAtTwoMeters(speed: f32) -> f32 {
  if (COMPAT_GRASS_WIND_FACTOR) {
    return speed * (log(2.0 / 0.03) / log(WIND_HEIGHT / 0.03));
  }
  return speed * (4.87 / log(max(67.8 * WIND_HEIGHT - 5.42, 2.0)));
}

/// Penman-Monteith, per hour. `energy` is in W m-2 and `deficit` in Pa; `windFactor` is 37 for
/// an hour (eq. 53) and 900 / 24 for a day (eq. 6).
fn grassEtRate(energy: f32, temp: f32, deficit: f32, wind: f32, psychrometric: f32, windFactor: f32) -> f32 {
  let slope = faoSaturationSlope(temp);
  let radiative = 0.408e-6 * SECONDS_PER_HOUR * slope * energy;
  let aerodynamic = psychrometric * windFactor / (temp + 273.0) * wind * 1e-3 * deficit;
  return max((radiative + aerodynamic) / (slope + psychrometric * (1.0 + 0.34 * wind)), 0.0);
}

/// Over one step, with `energy` the net radiation less the soil heat flux.
fn referenceEt(energy: f32, air: Air) -> f32 {
  let rate = grassEtRate(energy, air.temp, air.saturation - air.vapor, windAtTwoMeters(air.windSpeed), air.psychrometric, 37.0);
  return rate * (STEP_SECONDS / SECONDS_PER_HOUR);
}

fn recordDay(day: DayRecord, air: Air, clearSky: f32, cloudFactor: f32) -> DayRecord {
  let begun = day.steps > 0.0;
  return DayRecord(
    day.steps + 1.0,
    select(air.temp, min(day.minTemp, air.temp), begun),
    select(air.temp, max(day.maxTemp, air.temp), begun),
    day.vapor + air.vapor,
    day.windSpeed + air.windSpeed,
    day.shortwave + air.shortwave,
    day.clearSky + clearSky,
    day.cloudFactor + cloudFactor,
  );
}

/// Over a whole day, by eqs. 6, 8, 9, 12, 38 and 39. Relative shortwave is that of the cell's own
/// slope and shade, with the floor of ASCE (2005). MISSING for a part of a day.
fn dailyReferenceEt(day: DayRecord, pressure: f32) -> f32 {
  let vapor = day.vapor / day.steps;
  let relative = select(day.cloudFactor / day.steps, day.shortwave / max(day.clearSky, 1e-6), day.clearSky > 0.0);
  let longwaveLoss = 0.5 * (blackBody(day.minTemp) + blackBody(day.maxTemp))
    * (0.34 - 0.14 * sqrt(1e-3 * vapor)) * (1.35 * clamp(relative, 0.3, 1.0) - 0.35);
  let energy = 0.77 * day.shortwave / day.steps - longwaveLoss;
  let deficit = max(0.5 * (faoSaturation(day.minTemp) + faoSaturation(day.maxTemp)) - vapor, 0.0);
  let rate = grassEtRate(energy, 0.5 * (day.minTemp + day.maxTemp), deficit, windAtTwoMeters(day.windSpeed / day.steps), 0.665e-3 * pressure, 37.5);
  return select(MISSING, 24.0 * rate, day.steps >= STEPS_PER_DAY);
}
