import {
  clamp,
  dailyMeans,
  hasValues,
  HOURS,
  missing,
  neighbor,
  orElse,
  tabulate,
} from "../arrays.js";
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
import { sunlight } from "./radiation.js";
import { bendTowardsMeans } from "./smooth.js";

/** Hours from solar noon to the maximum. */
export const MAX_DELAY = 2.5;
/** The least and the most hours from the minimum to noon, which act in polar night and day. */
const MORNING_HOURS = [3, 9];
/** K. Far beyond any air temperature, so they only stand in where a day has no extremes. */
const BOUNDS = { floor: 100, ceiling: 400 };

/** The share of the way from one extreme to the next, by the share of the time between them. */
const SEGMENTS = 256;
const WARMING = tabulate(SEGMENTS + 1, (step) => (1 - Math.cos((Math.PI * step) / SEGMENTS)) / 2);
// Cooling is fastest around sunset and slows through the night.
const COOLING = tabulate(
  SEGMENTS + 1,
  (step) => (1 - Math.cos(Math.PI * (step / SEGMENTS) ** 0.7)) / 2,
);

/** K, for a day without extremes: a rough rule that grows with the day's radiation in W m-2. */
function assumedRange(radiation: number): number {
  return 2 + 0.03 * radiation;
}
/** The share of extraterrestrial radiation that is assumed where none is measured. */
const USUAL_CLEARNESS = 0.4;

/** A curve from each minimum near sunrise to the afternoon's maximum and on to the next minimum. */
function throughExtremes(days: Days, min: Float64Array, max: Float64Array): Float64Array {
  const hourly = missing(days.count * HOURS);
  const withinDay = (hour: number): number => (hour + HOURS) % HOURS;
  const minHours = tabulate(days.count, (day) =>
    withinDay(
      days.sun[day].noon - clamp(days.sun[day].dayLength / 2, MORNING_HOURS[0], MORNING_HOURS[1]),
    ),
  );
  const maxHours = tabulate(days.count, (day) => withinDay(days.sun[day].noon + MAX_DELAY));
  // The extremes of yesterday, today and tomorrow, in order of time.
  const [times, values, isMax] = [new Float64Array(6), new Float64Array(6), new Uint8Array(6)];
  for (let day = 0; day < days.count; day++) {
    if (Number.isNaN(min[day])) continue;
    for (let offset = -1; offset <= 1; offset++) {
      const minHour = neighbor(minHours, day, offset);
      const maxHour = neighbor(maxHours, day, offset);
      // On a clock far from solar time, the day's maximum comes before its minimum.
      const low = 2 * offset + (minHour < maxHour ? 2 : 3);
      const high = low ^ 1;
      times[low] = minHour + offset * HOURS;
      times[high] = maxHour + offset * HOURS;
      values[low] = neighbor(min, day, offset);
      values[high] = neighbor(max, day, offset);
      isMax[low] = 0;
      isMax[high] = 1;
    }
    for (let hour = 0, from = 1; hour < HOURS; hour++) {
      while (times[from + 1] <= hour) from++;
      const step = Math.round((SEGMENTS * (hour - times[from])) / (times[from + 1] - times[from]));
      hourly[day * HOURS + hour] =
        values[from] + (values[from + 1] - values[from]) * (isMax[from] ? COOLING : WARMING)[step];
    }
  }
  return hourly;
}

/** Which of a mean and a pair of extremes a day has: 1 for the mean, plus 2 for the extremes. */
export function inputsOf(
  days: Days,
  mean?: Float64Array,
  min?: Float64Array,
  max?: Float64Array,
): Float64Array {
  return tabulate(
    days.count,
    (day) => (mean && mean[day] >= 0 ? 1 : 0) + (min && max && min[day] + max[day] >= 0 ? 2 : 0),
  );
}

export const TEMPERATURE_KINDS = ["", "temp:mean", "temp:extremes", "temp:mean+extremes"];

export function guessTemperature(days: Days): Guess {
  const { temp: mean = missing(days.count), tmin, tmax, glob } = days.values;
  const inputs = inputsOf(days, mean, tmin, tmax);
  const top = inputs.includes(1) ? dailyMeans(sunlight(days)) : inputs;
  const halfRange = (day: number): number =>
    assumedRange(orElse(glob?.[day], USUAL_CLEARNESS * top[day])) / 2;
  const min = mean.map((value, day) =>
    tmin && inputs[day] >= 2 ? tmin[day] : value - halfRange(day),
  );
  const max = mean.map((value, day) =>
    tmax && inputs[day] >= 2 ? tmax[day] : value + halfRange(day),
  );
  const range = max.map((value, day) => value - min[day]);
  return {
    values: bendTowardsMeans(throughExtremes(days, min, max), mean),
    kindOf: (day) => TEMPERATURE_KINDS[inputs[day]],
    predictors: () => {
      const skew = mean.map((value, day) => value - (min[day] + max[day]) / 2);
      return {
        ...bySeason(days, range),
        ...weatherChanges(days, range),
        constant: range.map(() => 1),
        skew,
        skew_before: change(days, skew, -1),
        skew_after: change(days, skew, 1),
        min_before: change(days, min, -1),
        min_after: change(days, min, 1),
        max_before: change(days, max, -1),
        max_after: change(days, max, 1),
      };
    },
  };
}

/** K. */
export function autoTemperature(days: Days, statistics: StationStatistics): MadeColumn | undefined {
  const none = missing(days.count);
  const { temp: mean = none, tmin: min = none, tmax: max = none } = days.values;
  const guess = guessTemperature(days);
  if (!hasValues(guess.values)) return undefined;
  const corrected = applyCorrections(days, guess, statistics);
  const values = constrain(guess.values, { min, max, mean, ...BOUNDS });
  const sources = ["", "temp, with an assumed range", "tmin and tmax", "temp, tmin and tmax"];
  const sourceOf = (day: number): string => sources[TEMPERATURE_KINDS.indexOf(guess.kindOf(day))];
  return { values, method: describeAuto(values, corrected, sourceOf, "the sun's course") };
}
