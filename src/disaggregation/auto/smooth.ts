import { dailyMeans, HOURS, neighbor } from "../arrays.js";

/** Adds a day's part of the straight lines between the days' values, which stand at noon. */
function addLines(hourly: Float64Array, daily: Float64Array, day: number): void {
  const value = daily[day];
  const early = (value - neighbor(daily, day, -1)) / HOURS;
  const late = (neighbor(daily, day, 1) - value) / HOURS;
  const noon = day * HOURS + HOURS / 2;
  for (let hour = 0; hour < HOURS / 2; hour++) {
    hourly[noon - 1 - hour] += value - (hour + 0.5) * early;
    hourly[noon + hour] += value + (hour + 0.5) * late;
  }
}

/**
 * Moves each day close to its mean, in place, by an unbroken line. Days without a mean stay as they are.
 */
export function bendTowardsMeans(hourly: Float64Array, means: Float64Array): Float64Array {
  const lacking = dailyMeans(hourly);
  for (let day = 0; day < means.length; day++) lacking[day] = means[day] - lacking[day];
  const knots = knotsFor(lacking);
  for (let day = 0; day < means.length; day++)
    if (!Number.isNaN(knots[day])) addLines(hourly, knots, day);
  return hourly;
}

/** Where lines must stand at noon to have nearly `means`. Each pass at least halves what is left. */
function knotsFor(means: Float64Array): Float64Array {
  return refine(refine(refine(means, means), means), means);
}

/** Lines through `knots` have daily means of (before + 6 own + after) / 8. Adds what those lack. */
function refine(knots: Float64Array, means: Float64Array): Float64Array {
  const refined = new Float64Array(knots.length);
  for (let day = 0; day < knots.length; day++) {
    refined[day] =
      means[day] + (2 * knots[day] - neighbor(knots, day, -1) - neighbor(knots, day, 1)) / 8;
  }
  return refined;
}

/** An unbroken hourly line with nearly the given daily means; NaN on days without one. */
export function smoothLine(means: Float64Array): Float64Array {
  const hourly = new Float64Array(means.length * HOURS);
  const knots = knotsFor(means);
  for (let day = 0; day < means.length; day++) addLines(hourly, knots, day);
  return hourly;
}
