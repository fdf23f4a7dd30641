import { seededRandom } from "../random.js";
import { MS_PER_DAY, type Timestamp } from "../time.js";

/** Each use of chance within a day has its own stream: the cascade's levels from 0, then wind. */
export const WIND_STREAM = 15;

/**
 * Random numbers that depend on the seed and the date alone, so that a day comes out the same
 * whichever part of the record is disaggregated. `day` counts from `start`.
 */
export function dailyRandom(
  seed: number,
  start: Timestamp,
): (day: number, stream: number) => () => number {
  const base = Math.floor(seededRandom(seed)() * 2 ** 32);
  const firstDay = Math.floor(start / MS_PER_DAY);
  return (day, stream) => seededRandom(base + (firstDay + day) * (WIND_STREAM + 1) + stream);
}
