// Adds the fitted corrections to a guess.

import { HOURS } from "../arrays.js";
import { ALL_MONTHS, type Days } from "../days.js";
import { each } from "../each.js";
import type { Correction, StationStatistics } from "../types.js";
import type { Guess } from "./correction.js";
import type { Predictors } from "./predictors.js";

/** Days that are corrected together, so that each coefficient is fetched once for all. */
const BLOCK_DAYS = 3;

/** A correction, laid out for speed. */
class Terms {
  isCovered: boolean[];
  /** The first `factorCount` are still to be multiplied by the guess's scale. */
  columns: Float64Array[];
  factorCount: number;
  /** Where not 0, the predictor is the column's change to the day that far away. */
  offsets: Int8Array;
  /** The hours' coefficients for each column, and then those of the scale in each month. */
  table: Float64Array;
  /** Room for the predictors of `BLOCK_DAYS` days, side by side; the last is the scale. */
  weights: Float64Array;
  /** The days whose predictors are in `weights`. */
  waiting = 0;

  constructor({ months, coefficients }: Correction, factors: Predictors, own: Predictors) {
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
    this.isCovered = ALL_MONTHS.map((month) => months.includes(month));
    this.columns = predictors.map((predictor) =>
      "offset" in predictor ? predictor.daily : predictor,
    );
    this.offsets = Int8Array.from(predictors, (predictor) =>
      "offset" in predictor ? predictor.offset : 0,
    );
    this.factorCount = fitted(factors).length;
    this.table = table;
    this.weights = new Float64Array((names.length + 1) * BLOCK_DAYS);
  }
}

/** Puts a day's predictors into the block, and corrects that once it is full or its run ends. */
function correctDay(
  day: number,
  values: Float64Array,
  corrected: Uint8Array,
  termsOfKind: (Terms | undefined)[],
  kindOfDay: Uint8Array,
  scale: Float64Array,
  months: Uint8Array,
): void {
  const month = months[day];
  const terms = termsOfKind[kindOfDay[day]];
  if (!terms?.isCovered[month]) return;
  corrected[day] = 1;
  const { columns, offsets, factorCount, weights } = terms;
  const slot = terms.waiting++;
  const size = scale[day];
  for (let column = 0; column < columns.length; column++) {
    const daily = columns[column];
    const offset = offsets[column];
    const other = day + offset;
    let value = daily[day];
    if (offset !== 0) value = daily[other < 0 || other >= daily.length ? day : other] - value;
    if (column < factorCount) value *= size;
    weights[column * BLOCK_DAYS + slot] = Number.isNaN(value) ? 0 : value;
  }
  weights[columns.length * BLOCK_DAYS + slot] = Number.isNaN(size) ? 0 : size;
  const next = Math.min(day + 1, months.length - 1);
  const runsOn = next > day && months[next] === month && kindOfDay[next] === kindOfDay[day];
  if (runsOn && terms.waiting < BLOCK_DAYS) return;
  correctBlock(values, terms, day - slot, terms.waiting, month);
  terms.waiting = 0;
}

/** Corrects `count` days of one month from `day` on. Twelve sums stay in the processor's registers. */
// prettier-ignore
function correctBlock(values: Float64Array, terms: Terms, day: number, count: number, month: number): void {
  const { table, weights } = terms;
  const last = terms.columns.length;
  for (let hour = 0; hour < HOURS; hour += 4) {
    let a0 = 0, a1 = 0, a2 = 0, a3 = 0, b0 = 0, b1 = 0, b2 = 0, b3 = 0, c0 = 0, c1 = 0, c2 = 0, c3 = 0;
    for (let term = 0; term <= last; term++) {
      // The masks change nothing, but spare the checks for overflow below.
      const at = ((term < last ? term : last + month) * HOURS + hour) & 0xffff;
      const slot = (term * BLOCK_DAYS) & 0xffff;
      const a = weights[slot], b = weights[slot + 1], c = weights[slot + 2];
      let factor = table[at];
      a0 += a * factor; b0 += b * factor; c0 += c * factor;
      factor = table[at + 1];
      a1 += a * factor; b1 += b * factor; c1 += c * factor;
      factor = table[at + 2];
      a2 += a * factor; b2 += b * factor; c2 += c * factor;
      factor = table[at + 3];
      a3 += a * factor; b3 += b * factor; c3 += c * factor;
    }
    let first = day * HOURS + hour;
    values[first] += a0; values[first + 1] += a1; values[first + 2] += a2; values[first + 3] += a3;
    if (count < 2) continue;
    first += HOURS;
    values[first] += b0; values[first + 1] += b1; values[first + 2] += b2; values[first + 3] += b3;
    if (count < 3) continue;
    first += HOURS;
    values[first] += c0; values[first + 1] += c1; values[first + 2] += c2; values[first + 3] += c3;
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
      ? new Terms(auto.corrections[kind], factors, own)
      : undefined,
  );
  const { values, scale, kindOfDay } = guess;
  each(days.count, correctDay, values, corrected, termsOfKind, kindOfDay, scale, days.month);
  return corrected;
}
