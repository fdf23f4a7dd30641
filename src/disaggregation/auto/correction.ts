// `auto` starts from a physical first guess. Where an hourly record exists, a ridge regression
// for each hour of the day learns what the guess misses at that station.
//
// Stored statistics hold these coefficients by name. So a guess, and the meaning of a predictor,
// may change only with a new version of the statistics format that still reads the old one.

import { HOURS, neighbor, orElse, product, tabulate } from "../arrays.js";
import { ALL_MONTHS, type Days } from "../days.js";
import { LeastSquares } from "../least-squares.js";
import type { Correction, StationStatistics } from "../types.js";

export interface Guess {
  /** Hourly; NaN on days without input. */
  values: Float64Array;
  /** Which correction suits a day, by the daily values that it has. */
  kindOf(day: number): string;
  /** Each gives a number per day, in the variable's unit. A missing one counts as zero. */
  predictors(): Record<string, Float64Array>;
}

/** A month with fewer whole days gets no correction. */
const MIN_DAYS_OF_MONTH = 10;
const MIN_DAYS = 60;
/** By day of the year. */
const [YEAR_COSINE, YEAR_SINE] = [Math.cos, Math.sin].map((wave) =>
  tabulate(367, (day) => wave((2 * Math.PI * day) / 365.25)),
);

/**
 * A predictor's ridge, as a number of added days that show no effect. Single months and the
 * neighbouring days' weather are the most prone to chance. Chosen by cross-validation.
 */
function ridgeDays(name: string): number {
  return /^(month|weather)_/.test(name) ? 200 : 20;
}

/** The change from each day to a nearby one; zero at a gap. */
export function change(days: Days, daily: Float64Array, offset: number): Float64Array {
  const changes = new Float64Array(days.count);
  for (let day = 0; day < days.count; day++)
    changes[day] = neighbor(daily, day, offset) - daily[day];
  return changes;
}

/** `scale` all year, as an annual wave, and in each month alone: a course for every season. */
export function bySeason(days: Days, scale: Float64Array): Record<string, Float64Array> {
  const columns = ALL_MONTHS.map(() => new Float64Array(days.count));
  const [cosine, sine] = [scale.slice(), scale.slice()];
  for (let day = 0; day < days.count; day++) {
    columns[days.month[day]][day] = scale[day];
    cosine[day] *= YEAR_COSINE[days.dayOfYear[day]];
    sine[day] *= YEAR_SINE[days.dayOfYear[day]];
  }
  return {
    year: scale,
    year_cosine: cosine,
    year_sine: sine,
    ...Object.fromEntries(columns.map((column, month) => [`month_${month + 1}`, column])),
  };
}

/** How the weather changes around each day, which hints at when it did, times `scale`. */
export function weatherChanges(days: Days, scale: Float64Array): Record<string, Float64Array> {
  const { tmin, tmax, hum, wind, precip } = days.values;
  const wetness = precip?.map(Math.log1p);
  const predictors: Record<string, Float64Array> = {};
  for (const [name, daily] of Object.entries({ tmin, tmax, hum, wind, wetness })) {
    if (!daily) continue;
    predictors[`weather_${name}_before`] = product(change(days, daily, -1), scale);
    predictors[`weather_${name}_after`] = product(change(days, daily, 1), scale);
  }
  return predictors;
}

/** Fits the correction of `kind` on the days of that kind; undefined if they are too few. */
export function fitCorrection(
  days: Days,
  guess: Guess,
  observed: Float64Array,
  kind: string,
): Correction | undefined {
  const errors = observed.map((value, index) => value - guess.values[index]);
  const usable = [...days.month.keys()].filter(
    (day) =>
      guess.kindOf(day) === kind && !errors.subarray(day * HOURS, (day + 1) * HOURS).includes(NaN),
  );
  const months = ALL_MONTHS.filter(
    (month) => usable.filter((day) => days.month[day] === month - 1).length >= MIN_DAYS_OF_MONTH,
  );
  const chosen = usable.filter((day) => months.includes(days.month[day] + 1));
  if (chosen.length < MIN_DAYS) return undefined;
  const predictors = Object.entries(guess.predictors());
  const rows = chosen.map((day) =>
    Float64Array.from(predictors, ([, values]) => orElse(values[day], 0)),
  );
  const byHour = Array.from({ length: HOURS }, (_, hour) => {
    const fit = new LeastSquares(predictors.length);
    chosen.forEach((day, row) => fit.add(rows[row], errors[day * HOURS + hour]));
    return fit.solve(predictors.map(([name]) => ridgeDays(name) / chosen.length));
  });
  const coefficients = predictors.map(([name], index) => [
    name,
    byHour.map((solution) => Number((solution?.[index] ?? 0).toPrecision(6))),
  ]);
  return { months, coefficients: Object.fromEntries(coefficients) };
}

/** Adds one predictor's effect on the chosen days. */
function addTerm(
  hourly: Float64Array,
  chosen: number[],
  daily: Float64Array,
  byHour: Float64Array,
): void {
  for (let row = 0; row < chosen.length; row++) {
    const predictor = daily[chosen[row]];
    if (!predictor) continue;
    const first = chosen[row] * HOURS;
    for (let hour = 0; hour < HOURS; hour++) hourly[first + hour] += predictor * byHour[hour];
  }
}

/** Corrects the guess in place, and returns 1 for each day that had a correction. */
export function applyCorrections(
  days: Days,
  guess: Guess,
  { auto }: StationStatistics,
): Uint8Array {
  const corrected = new Uint8Array(days.count);
  if (!auto) return corrected;
  const daysOfKind = new Map<string, number[]>();
  for (let day = 0; day < days.count; day++) {
    const kind = guess.kindOf(day);
    if (!auto.corrections[kind]?.months.includes(days.month[day] + 1)) continue;
    corrected[day] = 1;
    if (!daysOfKind.get(kind)?.push(day)) daysOfKind.set(kind, [day]);
  }
  for (const [name, daily] of Object.entries(guess.predictors())) {
    for (const [kind, chosen] of daysOfKind) {
      const byHour = auto.corrections[kind].coefficients[name];
      if (byHour) addTerm(guess.values, chosen, daily, Float64Array.from(byHour));
    }
  }
  return corrected;
}

/** Says what `auto` did, as in "auto: from wind, fitted course". */
export function describeAuto(
  values: Float64Array,
  corrected: Uint8Array,
  sourceOf: (day: number) => string,
  plain: string,
): string {
  const counts = new Map<string, number>();
  let [made, fitted] = [0, 0];
  corrected.forEach((isCorrected, day) => {
    if (Number.isNaN(values[day * HOURS])) return;
    const source = sourceOf(day);
    counts.set(source, (counts.get(source) ?? 0) + 1);
    made++;
    fitted += isCorrected;
  });
  const sources = [...counts].map(([source, count]) =>
    count === made ? source : `${source} on ${count} of ${made} days`,
  );
  const course =
    fitted === 0
      ? plain
      : fitted === made
        ? "fitted course"
        : `fitted course on ${fitted} of ${made} days, else ${plain}`;
  return `auto: ${course}, from ${sources.join("; ")}`;
}
