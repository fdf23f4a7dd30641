import { dailyMeans, hasValues, HOURS, missing, orElse, product, tabulate } from "../arrays.js";
import type { Days } from "../days.js";
import type { StationStatistics, MadeColumn } from "../types.js";
import { constrain } from "./constrain.js";
import {
  applyCorrections,
  bySeason,
  change,
  describeAuto,
  weatherChanges,
  type Guess,
} from "./correction.js";
import { skewOf } from "./radiation.js";
import { bendTowardsMeans, smoothLine } from "./smooth.js";
import { inputsOf, MAX_DELAY } from "./temperature.js";

/** K-1. The growth of saturation vapour pressure near 10 °C. */
const SATURATION_GROWTH = 0.067;
/** Dew and evaporation let the dew point follow the air, so humidity swings by only this share. */
const RESPONSE = 0.7;

/** K. Of the daily wave on a day without temperature. */
const ASSUMED_AMPLITUDE = 3;

function assumedWave(hoursFromNoon: number): number {
  return ASSUMED_AMPLITUDE * Math.cos((Math.PI * (hoursFromNoon - MAX_DELAY)) / 12);
}

export const HUMIDITY_KINDS = ["hum:none", "hum:mean", "hum:extremes", "hum:mean+extremes"];

/** Humidity mirrors the daily wave of the hourly temperature `temp`, K. */
export function guessHumidity(days: Days, temp: Float64Array | undefined): Guess {
  const none = missing(days.count);
  const { hum: given = none, hum_min: min = none, hum_max: max = none } = days.values;
  const inputs = inputsOf(days, given, min, max);
  const meanTemp = temp ? dailyMeans(temp) : none;
  const wave = smoothLine(meanTemp);
  const [tempRange, depression] = [missing(days.count), missing(days.count)];
  for (let day = 0; day < days.count; day++) {
    let low = Infinity;
    let high = -Infinity;
    for (let index = day * HOURS; index < (day + 1) * HOURS; index++) {
      const value = temp ? temp[index] : NaN;
      low = Math.min(low, value);
      high = Math.max(high, value);
      wave[index] = Number.isNaN(value)
        ? assumedWave((index % HOURS) - days.sun[day].noon)
        : value - wave[index];
    }
    tempRange[day] = orElse(high - low, 2 * ASSUMED_AMPLITUDE);
    depression[day] = meanTemp[day] - low;
  }
  // Without any humidity, the dew point is the minimum temperature (FAO-56, eq. 48).
  const mean = tabulate(days.count, (day) =>
    orElse(
      given[day],
      orElse((min[day] + max[day]) / 2, 100 * Math.exp(-SATURATION_GROWTH * depression[day])),
    ),
  );
  // % per K. A day near saturation has little room to swing.
  const sensitivity = mean.map((value, day) => {
    const free = RESPONSE * SATURATION_GROWTH * value;
    if (inputs[day] >= 2) return (max[day] - min[day]) / Math.max(tempRange[day], 2);
    return Math.min(
      free,
      (100 - value) / Math.max(orElse(depression[day], ASSUMED_AMPLITUDE), 0.5),
    );
  });
  const values = smoothLine(sensitivity);
  for (let index = 0; index < values.length; index++)
    values[index] = values[index] < 0 ? 0 : -wave[index] * values[index];
  const range = sensitivity.map((value, day) =>
    inputs[day] >= 2 ? max[day] - min[day] : value * tempRange[day],
  );
  return {
    values: bendTowardsMeans(values, mean),
    kindOf: (day) => HUMIDITY_KINDS[inputs[day]],
    predictors: () => ({
      ...bySeason(days, range),
      ...weatherChanges(days, range),
      constant: range.map(() => 1),
      deficit: mean.map((value) => 100 - value),
      skew: mean.map((value, day) => value - (min[day] + max[day]) / 2),
      scaled_skew: product(skewOf(days), range),
      mean_before: change(days, mean, -1),
      mean_after: change(days, mean, 1),
      min_before: change(days, min, -1),
      min_after: change(days, min, 1),
      max_before: change(days, max, -1),
      max_after: change(days, max, 1),
    }),
  };
}

/** %. */
export function autoHumidity(
  days: Days,
  temp: Float64Array | undefined,
  statistics: StationStatistics,
): MadeColumn | undefined {
  const none = missing(days.count);
  const { hum: mean = none, hum_min: min = none, hum_max: max = none } = days.values;
  const guess = guessHumidity(days, temp);
  if (!hasValues(guess.values)) return undefined;
  const corrected = applyCorrections(days, guess, statistics);
  const values = constrain(guess.values, { min, max, mean, floor: 0, ceiling: 100 });
  const sources = [
    "temperature (an estimate)",
    "hum",
    "hum_min and hum_max",
    "hum, hum_min and hum_max",
  ];
  const sourceOf = (day: number): string => sources[HUMIDITY_KINDS.indexOf(guess.kindOf(day))];
  return {
    values,
    method: describeAuto(
      values,
      corrected,
      sourceOf,
      temp ? "the course of temperature" : "the sun's course",
    ),
  };
}
