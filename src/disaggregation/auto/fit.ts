import type { Days } from "../days.js";
import type { Correction, DailyColumn, HourlySeries } from "../types.js";
import { fitCorrection, type Guess } from "./correction.js";
import { guessHumidity, HUMIDITY_KINDS } from "./humidity.js";
import { guessRadiation } from "./radiation.js";
import { autoTemperature, guessTemperature, TEMPERATURE_KINDS } from "./temperature.js";
import { guessWind } from "./wind.js";

/**
 * Disaggregates the record's own days and learns from the errors: once for each set of daily
 * values that a station may come with.
 */
export function fitAuto(days: Days, hourly: HourlySeries): Record<string, Correction> {
  const corrections: Record<string, Correction> = {};
  const learn = (kind: string, guess: Guess, observed: Float64Array): void => {
    const correction = fitCorrection(days, guess, observed, kind);
    if (correction) corrections[kind] = correction;
  };
  const only = (kind: string, [mean, min, max]: DailyColumn[]): Days => {
    const values = { ...days.values };
    if (!kind.includes("mean")) delete values[mean];
    if (!kind.includes("extremes")) for (const name of [min, max]) delete values[name];
    return { ...days, values };
  };
  const { glob, wind } = days.values;
  if (hourly.temp) {
    for (const kind of TEMPERATURE_KINDS.slice(1))
      learn(kind, guessTemperature(only(kind, ["temp", "tmin", "tmax"])), hourly.temp);
  }
  if (hourly.hum) {
    const site = { sampleMinute: 0, ...days.site };
    const temp = autoTemperature(days, { auto: { site, corrections } })?.values;
    for (const kind of HUMIDITY_KINDS)
      learn(kind, guessHumidity(only(kind, ["hum", "hum_min", "hum_max"]), temp), hourly.hum);
  }
  if (hourly.glob && glob) learn("glob:mean", guessRadiation(days, glob), hourly.glob);
  if (hourly.wind && wind) learn("wind:mean", guessWind(days, wind), hourly.wind);
  return corrections;
}
