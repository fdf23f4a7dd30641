// `auto` starts from a physical first guess. Where an hourly record exists, a ridge regression
// for each hour of the day learns what the guess misses at that station.
//
// Stored statistics hold these coefficients by name. So a guess, and the meaning of a predictor,
// may change only with a new version of the statistics format that still reads the old one.

import { HOURS, orElse, product } from "../arrays.js";
import { ALL_MONTHS, type Days } from "../days.js";
import { LeastSquares } from "../least-squares.js";
import type { Correction, StationStatistics } from "../types.js";
import { valuesOf, type Predictors } from "./predictors.js";

export interface Guess {
  /** Hourly; NaN on days without input. */
  values: Float64Array;
  /** The names of the corrections, and which suits each day, by the daily values that it has. */
  kinds: string[];
  kindOfDay: Uint8Array;
  /** Per day, the size of the daily wave. The `factors` act in proportion to it. */
  scale: Float64Array;
  factors(): Predictors;
  /** Each gives a number per day, in the variable's unit. A missing one counts as zero. */
  predictors(): Predictors;
}

/** A month with fewer whole days gets no correction. */
const MIN_DAYS_OF_MONTH = 10;
const MIN_DAYS = 60;

/**
 * A predictor's ridge, as a number of added days that show no effect. Single months and the
 * neighbouring days' weather are the most prone to chance. Chosen by cross-validation.
 */
function ridgeDays(name: string): number {
  return /^(month|weather)_/.test(name) ? 200 : 20;
}

/** The guess's scale all year, in each month alone and times each factor; then its own predictors. */
function allPredictors(days: Days, guess: Guess): Record<string, Float64Array> {
  const { scale } = guess;
  const predictors: Record<string, Float64Array> = { year: scale };
  for (const month of ALL_MONTHS)
    predictors[`month_${month}`] = scale.map((value, day) =>
      days.month[day] + 1 === month ? value : 0,
    );
  for (const [name, factor] of Object.entries(guess.factors()))
    predictors[name] = product(valuesOf(factor), scale);
  for (const [name, own] of Object.entries(guess.predictors())) predictors[name] = valuesOf(own);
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
      guess.kinds[guess.kindOfDay[day]] === kind &&
      !errors.subarray(day * HOURS, (day + 1) * HOURS).includes(NaN),
  );
  const months = ALL_MONTHS.filter(
    (month) => usable.filter((day) => days.month[day] === month - 1).length >= MIN_DAYS_OF_MONTH,
  );
  const chosen = usable.filter((day) => months.includes(days.month[day] + 1));
  if (chosen.length < MIN_DAYS) return undefined;
  const predictors = Object.entries(allPredictors(days, guess));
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

/** A correction, laid out for speed. */
interface Terms {
  isCovered: boolean[];
  /** The first `factorCount` are still to be multiplied by the guess's scale. */
  columns: Float64Array[];
  factorCount: number;
  /** Where not 0, the predictor is the column's change to the day that far away. */
  offsets: Int8Array;
  /** The hours' coefficients for each column, and then those of the scale in each month. */
  table: Float64Array;
  /** Room for one day's predictors other than zero, and where their rows of `table` start. */
  weights: Float64Array;
  rows: Int32Array;
}

function termsOf(
  { months, coefficients }: Correction,
  factors: Predictors,
  own: Predictors,
): Terms {
  const fitted = (predictors: Predictors): string[] =>
    Object.keys(predictors).filter((name) => coefficients[name]);
  const names = [...fitted(factors), ...fitted(own)];
  const predictors = names.map((name) => factors[name] ?? own[name]);
  const table = new Float64Array((names.length + ALL_MONTHS.length) * HOURS);
  names.forEach((name, row) => table.set(coefficients[name], row * HOURS));
  ALL_MONTHS.forEach((month, index) => {
    const [allYear, inMonth] = [coefficients.year, coefficients[`month_${month}`]];
    for (let hour = 0; hour < HOURS; hour++)
      table[(names.length + index) * HOURS + hour] =
        (allYear?.[hour] ?? 0) + (inMonth?.[hour] ?? 0);
  });
  return {
    isCovered: ALL_MONTHS.map((month) => months.includes(month)),
    columns: predictors.map((predictor) => ("offset" in predictor ? predictor.daily : predictor)),
    offsets: Int8Array.from(predictors, (predictor) =>
      "offset" in predictor ? predictor.offset : 0,
    ),
    factorCount: fitted(factors).length,
    table,
    weights: new Float64Array(names.length + 1),
    rows: new Int32Array(names.length + 1),
  };
}

function correctDay({ values, scale }: Guess, terms: Terms, day: number, month: number): void {
  const { columns, offsets, factorCount, table, weights, rows } = terms;
  const size = scale[day];
  weights[0] = size || 0;
  rows[0] = (columns.length + month) * HOURS;
  let count = 1;
  for (let column = 0; column < columns.length; column++) {
    const daily = columns[column];
    const other = day + offsets[column];
    if (other < 0 || other >= daily.length) continue;
    const value = other === day ? daily[day] : daily[other] - daily[day];
    const weight = column < factorCount ? value * size : value;
    if (!weight) continue;
    weights[count] = weight;
    rows[count++] = column * HOURS;
  }
  // Eight sums at a time stay in the processor's registers.
  for (let hour = 0; hour < HOURS; hour += 8) {
    let sum0 = 0, sum1 = 0, sum2 = 0, sum3 = 0, sum4 = 0, sum5 = 0, sum6 = 0, sum7 = 0; // prettier-ignore
    for (let term = 0; term < count; term++) {
      const weight = weights[term];
      // The mask changes nothing, but spares the checks for overflow below.
      const at = (rows[term] + hour) & 0xffff;
      sum0 += weight * table[at];
      sum1 += weight * table[at + 1];
      sum2 += weight * table[at + 2];
      sum3 += weight * table[at + 3];
      sum4 += weight * table[at + 4];
      sum5 += weight * table[at + 5];
      sum6 += weight * table[at + 6];
      sum7 += weight * table[at + 7];
    }
    const first = day * HOURS + hour;
    values[first] += sum0;
    values[first + 1] += sum1;
    values[first + 2] += sum2;
    values[first + 3] += sum3;
    values[first + 4] += sum4;
    values[first + 5] += sum5;
    values[first + 6] += sum6;
    values[first + 7] += sum7;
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
  const [factors, own] = [guess.factors(), guess.predictors()];
  const termsOfKind = guess.kinds.map((kind, index) =>
    auto.corrections[kind] && guess.kindOfDay.includes(index)
      ? termsOf(auto.corrections[kind], factors, own)
      : undefined,
  );
  days.month.forEach((month, day) => {
    const terms = termsOfKind[guess.kindOfDay[day]];
    if (!terms?.isCovered[month]) return;
    correctDay(guess, terms, day, month);
    corrected[day] = 1;
  });
  return corrected;
}

/** Says what `auto` did, as in "auto: from wind, fitted course". `sourceOfDay` points into `names`. */
export function describeAuto(
  values: Float64Array,
  corrected: Uint8Array,
  names: string[],
  sourceOfDay: Uint8Array,
  plain: string,
): string {
  const counts = new Int32Array(names.length);
  const used: number[] = [];
  let made = 0;
  let fitted = 0;
  corrected.forEach((isCorrected, day) => {
    if (Number.isNaN(values[day * HOURS])) return;
    if (counts[sourceOfDay[day]]++ === 0) used.push(sourceOfDay[day]);
    made++;
    fitted += isCorrected;
  });
  const sources = used.map((source) =>
    counts[source] === made
      ? names[source]
      : `${names[source]} on ${counts[source]} of ${made} days`,
  );
  const course =
    fitted === 0
      ? plain
      : fitted === made
        ? "fitted course"
        : `fitted course on ${fitted} of ${made} days, else ${plain}`;
  return `auto: ${course}, from ${sources.join("; ")}`;
}
