// Makes an hourly course keep each day's minimum, maximum and mean, without a step at midnight.

import { clamp, HOURS, tabulate } from "../arrays.js";

/** Per day. NaN sets no condition; the extremes count only as a pair. */
export interface Targets {
  min: Float64Array;
  max: Float64Array;
  mean: Float64Array;
  /** What the quantity can never pass. */
  floor: number;
  ceiling: number;
}

/** The hours either side of midnight over which a step is spread. */
const SEAM_HOURS = 5;
const SEAM_WEIGHTS = tabulate(SEAM_HOURS, (distance) => 1 - distance / SEAM_HOURS);
/** How near each round brings a day's sum to its target, as a share of the sum. */
const TOLERANCES = [1e-3, 1e-3, 1e-13];
/** How freely each hour moves: hardly at midnight, where the next day must meet it. */
const FREEDOM = tabulate(HOURS, (hour) =>
  Math.min(1, (hour + 0.5) / SEAM_HOURS, (HOURS - 0.5 - hour) / SEAM_HOURS),
);
/** Other hours keep this share of the range from a bound, so that they can still move off it. */
const MARGIN = 1e-7;

/** Below this, a linear step is off by under 1e-10 of the range, and meets the sum at once. */
const LINEAR_STRENGTH = 1e-5;

/** At `HOURS * extreme + hour`: how fully an hour follows the extreme that lies at `extreme`. */
const FOLLOWING = tabulate(HOURS * HOURS, (index) =>
  Math.min(FREEDOM[index % HOURS] * (1 / FREEDOM[Math.floor(index / HOURS)]), 1),
);

/** Works in place. Meeting the targets disturbs the seams a little, so the two alternate. */
export function constrain(hourly: Float64Array, targets: Targets): Float64Array {
  // One shape of object for every caller, so that the code is compiled once.
  const { min, max, mean, floor, ceiling } = targets;
  const bounds = { min, max, mean, floor, ceiling };
  for (let round = 0; round < TOLERANCES.length; round++) {
    for (let day = 0; day < mean.length; day++) {
      if (day + 1 < mean.length) closeSeam(hourly, day + 1, bounds);
      if (!Number.isNaN(hourly[day * HOURS])) meetTargets(hourly, day, bounds, round);
    }
  }
  return hourly;
}

/** Lets the hours before and after the midnight that starts `day` meet within both days' ranges. */
function closeSeam(hourly: Float64Array, day: number, { min, max }: Targets): void {
  const first = day * HOURS;
  const last = first - 1;
  const slope = (hourly[last] - hourly[last - 1] + hourly[first + 1] - hourly[first]) / 2;
  if (Number.isNaN(slope)) return;
  // Comparisons with NaN are false, so a day without extremes bounds nothing.
  const middle = (hourly[last] + hourly[first]) / 2;
  const meeting = clamp(clamp(middle, min[day - 1], max[day - 1]), min[day], max[day]);
  const before = clamp(meeting - slope / 2, min[day - 1], max[day - 1]) - hourly[last];
  const after = clamp(meeting + slope / 2, min[day], max[day]) - hourly[first];
  const weights = SEAM_WEIGHTS;
  for (let distance = 0; distance < weights.length; distance++) {
    const weight = weights[distance];
    hourly[last - distance] += weight * before;
    hourly[first + distance] += weight * after;
  }
}

/** Holds a day between its bounds, with an hour on each extreme, and as near its mean as they allow. */
function meetTargets(hourly: Float64Array, day: number, targets: Targets, round: number): void {
  const first = day * HOURS;
  const hasExtremes = !Number.isNaN(targets.min[day] + targets.max[day]);
  const low = hasExtremes ? targets.min[day] : targets.floor;
  const high = hasExtremes ? targets.max[day] : targets.ceiling;
  const mean = targets.mean[day];
  const range = high - low;
  let lowest = -1;
  let highest = -1;
  if (hasExtremes) {
    lowest = 0;
    highest = HOURS - 1;
    let bottom = hourly[first];
    let top = hourly[first + highest];
    for (let hour = 0; hour < HOURS; hour++) {
      const value = hourly[first + hour];
      if (value < bottom) {
        bottom = value;
        lowest = hour;
      }
      if (value > top) {
        top = value;
        highest = hour;
      }
    }
    // After the first round, most days still touch their extremes.
    if (bottom !== low || top !== high) stretch(hourly, first, lowest, highest, low, high);
  }
  let sum = 0;
  let gain = 0;
  const isFlat = range === 0 || mean <= low || mean >= high;
  if (isFlat) {
    hourly.fill(mean >= high ? high : low, first, first + HOURS);
  } else {
    // Bundlers turn a module's constants into variables, which are slow to read in a loop.
    const freedom = FREEDOM;
    const least = low + MARGIN * range;
    const most = high - MARGIN * range;
    for (let hour = 0; hour < HOURS; hour++) {
      let value = hourly[first + hour];
      if (value < least) hourly[first + hour] = value = hour === lowest ? low : least;
      else if (value > most) hourly[first + hour] = value = hour === highest ? high : most;
      sum += value - low;
      gain += freedom[hour] * (value - low) * (high - value);
    }
  }
  if (hasExtremes) {
    hourly[first + lowest] = low;
    hourly[first + highest] = high;
  }
  if (isFlat) return;
  const pinned = hasExtremes ? range : 0;
  const wanted = clamp(HOURS * (mean - low), pinned, HOURS * range - pinned);
  moveSum(hourly, first, low, high, wanted - sum, gain, TOLERANCES[round] * wanted);
}

/** Takes the hours `lowest` and `highest` to `low` and `high`. The cold and the warm hours follow. */
function stretch(
  hourly: Float64Array,
  first: number,
  lowest: number,
  highest: number,
  low: number,
  high: number,
): void {
  const following = FOLLOWING;
  const bottom = hourly[first + lowest];
  const perSpan = 1 / (hourly[first + highest] - bottom);
  const lift = high - hourly[first + highest];
  const drop = low - bottom;
  for (let hour = 0; hour < HOURS; hour++) {
    const value = hourly[first + hour];
    const height = perSpan < Infinity ? (value - bottom) * perSpan : hour / (HOURS - 1);
    hourly[first + hour] =
      value +
      lift * height * following[HOURS * highest + hour] +
      drop * (1 - height) * following[HOURS * lowest + hour];
  }
}

/**
 * Changes a day's sum by `change`. Each hour's odds of lying at the far bound are multiplied by
 * 1 + strength * freedom. That keeps the bounds, and the sum is concave in the strength, so
 * Newton's method climbs to the root without overshoot. `gain` is its slope, times the range.
 */
function moveSum(
  hourly: Float64Array,
  first: number,
  low: number,
  high: number,
  change: number,
  gain: number,
  tolerance: number,
): void {
  const freedoms = FREEDOM;
  const direction = change < 0 ? -1 : 1;
  const nearBound = change < 0 ? high : low;
  for (let pass = 0; pass < 100 && direction * change > tolerance && gain > 0; pass++) {
    const strength = change / gain;
    if (direction * strength * (high - low) < LINEAR_STRENGTH) {
      for (let hour = 0; hour < HOURS; hour++) {
        const value = hourly[first + hour];
        hourly[first + hour] = value + strength * freedoms[hour] * (value - low) * (high - value);
      }
      return;
    }
    gain = 0;
    for (let hour = 0; hour < HOURS; hour++) {
      const value = hourly[first + hour];
      const freedom = freedoms[hour];
      const push = strength * freedom;
      const step = (push * (value - low) * (high - value)) / (1 + push * (value - nearBound));
      const moved = value + step;
      const next = moved < low ? low : moved > high ? high : moved;
      hourly[first + hour] = next;
      change -= step;
      gain += freedom * (next - low) * (high - next);
    }
  }
}
