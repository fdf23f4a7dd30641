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
/** How near each round brings a day's sum to its target, as a share of the sum. */
const TOLERANCES = [1e-3, 1e-3, 1e-13];
/** How freely each hour moves: hardly at midnight, where the next day must meet it. */
const FREEDOM = tabulate(HOURS, (hour) =>
  Math.min(1, (hour + 0.5) / SEAM_HOURS, (HOURS - 0.5 - hour) / SEAM_HOURS),
);
/** Other hours keep this share of the range from a bound, so that they can still move off it. */
const MARGIN = 1e-7;

/** Works in place. Meeting the targets disturbs the seams a little, so the two alternate. */
export function constrain(hourly: Float64Array, targets: Targets): Float64Array {
  const hours = new Float64Array(HOURS);
  for (const tolerance of TOLERANCES) {
    for (let day = 1; day < targets.mean.length; day++) closeSeam(hourly, day, targets);
    for (let day = 0; day < targets.mean.length; day++) {
      if (Number.isNaN(hourly[day * HOURS])) continue;
      for (let hour = 0; hour < HOURS; hour++) hours[hour] = hourly[day * HOURS + hour];
      meetTargets(hours, day, targets, tolerance);
      for (let hour = 0; hour < HOURS; hour++) hourly[day * HOURS + hour] = hours[hour];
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
  for (let distance = 0; distance < SEAM_HOURS; distance++) {
    const weight = 1 - distance / SEAM_HOURS;
    hourly[last - distance] += weight * before;
    hourly[first + distance] += weight * after;
  }
}

function meetTargets(
  hours: Float64Array,
  day: number,
  { min, max, mean, floor, ceiling }: Targets,
  tolerance: number,
): void {
  if (Number.isNaN(min[day] + max[day]))
    return meetMean(hours, floor, ceiling, mean[day], -1, -1, tolerance);
  let lowest = 0;
  let highest = HOURS - 1;
  for (let hour = 0; hour < HOURS; hour++) {
    if (hours[hour] < hours[lowest]) lowest = hour;
    if (hours[hour] > hours[highest]) highest = hour;
  }
  const bottom = hours[lowest];
  const span = hours[highest] - bottom;
  const lift = max[day] - hours[highest];
  const drop = min[day] - bottom;
  const highScale = 1 / FREEDOM[highest];
  const lowScale = 1 / FREEDOM[lowest];
  // The warm hours follow the maximum and the cold ones the minimum.
  for (let hour = 0; hour < HOURS; hour++) {
    const height = span > 0 ? (hours[hour] - bottom) / span : hour / (HOURS - 1);
    hours[hour] +=
      lift * height * clamp(FREEDOM[hour] * highScale, 0, 1) +
      drop * (1 - height) * clamp(FREEDOM[hour] * lowScale, 0, 1);
  }
  meetMean(hours, min[day], max[day], mean[day], lowest, highest, tolerance);
}

/**
 * Holds the hours between `low` and `high`, with the hours `lowest` and `highest` on them, and
 * gives them `mean` as nearly as that allows. Each hour's odds of lying at the far bound are
 * multiplied by 1 + strength * freedom. That keeps the bounds, and the sum is concave in the
 * strength, so Newton's method climbs to the root without overshoot.
 */
function meetMean(
  hours: Float64Array,
  low: number,
  high: number,
  mean: number,
  lowest: number,
  highest: number,
  tolerance: number,
): void {
  const range = high - low;
  if (range === 0 || mean <= low || mean >= high) {
    hours.fill(mean >= high ? high : low);
  } else {
    let sum = 0;
    for (let hour = 0; hour < HOURS; hour++) {
      const share = clamp((hours[hour] - low) / range, MARGIN, 1 - MARGIN);
      sum += hours[hour] = hour === lowest ? 0 : hour === highest ? 1 : share;
    }
    const pinned = lowest < 0 ? 0 : 1;
    const wanted = clamp((HOURS * (mean - low)) / range, pinned, HOURS - pinned);
    const falls = wanted < sum;
    if (falls) for (let hour = 0; hour < HOURS; hour++) hours[hour] = 1 - hours[hour];
    let shortfall = Math.abs(wanted - sum);
    for (let iteration = 0; iteration < 100 && shortfall > tolerance * wanted; iteration++) {
      let gain = 0;
      for (let hour = 0; hour < HOURS; hour++)
        gain += FREEDOM[hour] * hours[hour] * (1 - hours[hour]);
      if (gain === 0) break;
      const strength = shortfall / gain;
      for (let hour = 0; hour < HOURS; hour++) {
        const push = strength * FREEDOM[hour] * hours[hour];
        const step = (push * (1 - hours[hour])) / (1 + push);
        hours[hour] += step;
        shortfall -= step;
      }
    }
    for (let hour = 0; hour < HOURS; hour++) {
      hours[hour] = clamp(
        falls ? high - range * hours[hour] : low + range * hours[hour],
        low,
        high,
      );
    }
  }
  if (lowest < 0) return;
  hours[lowest] = low;
  hours[highest] = high;
}
