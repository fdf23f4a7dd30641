import { clamp, dailyMeans, hasValues, HOURS, orElse, tabulate } from "../arrays.js";
import { yearlyCourse, type Days } from "../days.js";
import { LeastSquares } from "../least-squares.js";
import { hourlyCourse, relativeSunshine, spreadRadiation } from "../radiation.js";
import { extraterrestrialCourse } from "../solar.js";
import type { AutoStatistics, StationStatistics, MadeColumn } from "../types.js";
import { applyCorrections, bySeason, change, describeAuto, type Guess } from "./correction.js";
import { smoothLine } from "./smooth.js";

/** FAO-56, eq. 35. */
const USUAL_FROM_SUNSHINE = [0.25, 0.5];
/** FAO-56, eq. 50, inland. */
const USUAL_FROM_RANGE = [0, 0.16, 0];
/** The bounds of an estimated day's share of extraterrestrial radiation. */
const CLEARNESS_RANGE = [0.03, 0.8];
/** Low sun passes more air, so light on the ground grows faster than the sun's height. */
const AIR_MASS_EXPONENT = 1.3;
/** Added to each day's clearness, so that the neighbouring days tilt its course only mildly. */
const STEADY_CLEARNESS = 0.5;
/** A record's stamps may be this many hours off the sun: summer time, or the end of an hour. */
const CLOCK_SLACK = 1.5;
const MIN_FIT_DAYS = 60;

/** Extraterrestrial radiation on level ground, W m-2, to `exponent`, as the mean of each hour. */
export function sunlight(days: Days, exponent = 1): Float64Array {
  return yearlyCourse(days, (day) => {
    const at = extraterrestrialCourse(days.dayOfYear[day], days.site);
    return tabulate(HOURS, (hour) => {
      const fromNoon = hour - days.sun[day].noon;
      return (
        (at(fromNoon - 1 / 3) ** exponent +
          at(fromNoon) ** exponent +
          at(fromNoon + 1 / 3) ** exponent) /
        3
      );
    });
  });
}

/** For each way of estimating a day's clearness, that day's predictors. */
function clearnessPredictors(days: Days): Record<"sunshine" | "range", (day: number) => number[]> {
  const { ssd, tmin, tmax, precip } = days.values;
  const sunshine = ssd && relativeSunshine(days, ssd);
  return {
    sunshine: (day) => [1, sunshine?.[day] ?? NaN],
    // A day that may have been wet counts half.
    range: (day) => [
      1,
      tmin && tmax ? Math.sqrt(tmax[day] - tmin[day]) : NaN,
      orElse(precip && Math.sign(precip[day]), 0.5),
    ],
  };
}

export function fitClearness(
  days: Days,
): Pick<AutoStatistics, "clearnessFromSunshine" | "clearnessFromRange"> {
  const top = dailyMeans(sunlight(days));
  const fitTo = (predictorsOf: (day: number) => number[]): number[] | undefined => {
    const fit = new LeastSquares(predictorsOf(0).length);
    days.values.glob?.forEach((glob, day) =>
      fit.add(
        predictorsOf(day).map((value) => value * top[day]),
        glob,
      ),
    );
    return fit.count >= MIN_FIT_DAYS ? fit.solve() : undefined;
  };
  const { sunshine, range } = clearnessPredictors(days);
  const [clearnessFromSunshine, clearnessFromRange] = [fitTo(sunshine), fitTo(range)];
  return {
    ...(clearnessFromSunshine && { clearnessFromSunshine }),
    ...(clearnessFromRange && { clearnessFromRange }),
  };
}

/** `means` are the days' radiation, W m-2. The sky clears and clouds over gradually. */
export function guessRadiation(days: Days, means: Float64Array): Guess {
  const top = dailyMeans(sunlight(days));
  const clearness = means.map((mean, day) => Math.min(mean / Math.max(top[day], 1), 1));
  const drift = smoothLine(clearness.map((value) => value + STEADY_CLEARNESS));
  const shape = sunlight(days, AIR_MASS_EXPONENT);
  for (let index = 0; index < shape.length; index++) shape[index] *= drift[index];
  // Only clouds can move light between morning and afternoon.
  const cloudy = (values: Float64Array): Float64Array =>
    values.map(
      (value, day) => value * means[day] * Math.max(1 - clearness[day] / CLEARNESS_RANGE[1], 0),
    );
  return {
    values: spreadRadiation(days, shape, means),
    kindOf: () => "glob:mean",
    predictors: () => ({
      ...bySeason(days, means),

      scaled_clearness: clearness.map((value, day) => (value - 0.45) * means[day]),
      scaled_clearness_before: cloudy(change(days, clearness, -1)),
      scaled_clearness_after: cloudy(change(days, clearness, 1)),
      scaled_skew: cloudy(skewOf(days)),
    }),
  };
}

/** Where the mean temperature lies in the day's range, from -0.5 to 0.5. */
export function skewOf({ values: { temp, tmin, tmax }, count }: Days): Float64Array {
  return tabulate(count, (day) =>
    temp && tmin && tmax ? clamp((temp[day] - tmin[day]) / (tmax[day] - tmin[day]), 0, 1) - 0.5 : 0,
  );
}

/** W m-2: from measured radiation, or else sunshine, or else the range of temperature. */
export function autoRadiation(days: Days, statistics: StationStatistics): MadeColumn | undefined {
  const { clearnessFromSunshine = USUAL_FROM_SUNSHINE, clearnessFromRange = USUAL_FROM_RANGE } =
    statistics.auto ?? {};
  const { glob, ssd } = days.values;
  const top = dailyMeans(sunlight(days));
  const { sunshine, range } = clearnessPredictors(days);
  const estimate = (predictors: number[], coefficients: number[]): number =>
    clamp(
      predictors.reduce((sum, value, index) => sum + value * coefficients[index], 0),
      CLEARNESS_RANGE[0],
      CLEARNESS_RANGE[1],
    );
  const has = (column: Float64Array | undefined, day: number): boolean =>
    column !== undefined && column[day] >= 0;
  const means = tabulate(days.count, (day) => {
    if (glob && has(glob, day)) return glob[day];
    return (
      top[day] *
      (has(ssd, day)
        ? estimate(sunshine(day), clearnessFromSunshine)
        : estimate(range(day), clearnessFromRange))
    );
  });
  if (!hasValues(means)) return undefined;

  const guess = guessRadiation(days, means);
  const corrected = applyCorrections(days, guess, statistics);
  const { values } = guess;
  // MELODIST's statistics have no corrections, but their mean course knows the station's horizon.
  const course =
    !statistics.auto &&
    statistics.radiationCourse &&
    hourlyCourse(days, statistics.radiationCourse);
  days.sun.forEach(({ noon, dayLength }, day) => {
    for (let hour = 0, index = day * HOURS; hour < HOURS; hour++, index++) {
      const fromNoon = 12 - Math.abs(12 - Math.abs(hour - noon));
      const light = course && !Number.isNaN(course[index]) ? course[index] : values[index];
      values[index] = fromNoon > dayLength / 2 + CLOCK_SLACK ? 0 : Math.max(light, 0);
    }
  });
  spreadRadiation(days, values, means);
  const sourceOf = (day: number): string =>
    has(glob, day) ? "glob" : has(ssd, day) ? "ssd (an estimate)" : "tmin and tmax (an estimate)";
  return {
    values,
    method: describeAuto(values, corrected, sourceOf, course ? "mean course" : "the sun's course"),
  };
}
