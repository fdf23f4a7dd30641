import { dailyMeans, HOURS, neighbor } from "../arrays.js";

/** Adds straight lines between the days' values, which stand at noon. */
function addLines(hourly: Float64Array, daily: Float64Array): void {
  for (let day = 0; day < daily.length; day++) {
    const value = daily[day];
    if (Number.isNaN(value)) continue;
    const early = (value - neighbor(daily, day, -1)) / HOURS;
    const late = (neighbor(daily, day, 1) - value) / HOURS;
    for (let hour = 0; hour < HOURS; hour++)
      hourly[day * HOURS + hour] += value + (hour - 11.5) * (hour < 12 ? early : late);
  }
}

/**
 * Moves each day close to its mean, in place, by an unbroken line. Each pass at least halves what
 * is left. Days without a mean stay as they are.
 */
export function bendTowardsMeans(hourly: Float64Array, means: Float64Array): Float64Array {
  const lacking = dailyMeans(hourly);
  for (let day = 0; day < means.length; day++) lacking[day] = means[day] - lacking[day];
  let knots = lacking;
  for (let pass = 0; pass < 3; pass++) knots = refine(knots, lacking);
  addLines(hourly, knots);
  return hourly;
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
  means.forEach(
    (mean, day) => Number.isNaN(mean) && hourly.fill(NaN, day * HOURS, (day + 1) * HOURS),
  );
  return bendTowardsMeans(hourly, means);
}
