import { HORIZON_SCALE } from "./cell-terrain-types.js";
import { DEGREES_PER_RADIAN } from "./surface.js";

/** Degrees. */
export const SKY_VIEW_AZIMUTHS = Array.from({ length: 36 }, (_, index) => 10 * index);

/**
 * The visible share of the sky: the mean squared cosine of the horizon (Corripio 2003).
 * With `roundUpTo`, horizons are rounded up to whole degrees, from 1 to that many.
 */
export function skyViewOf(horizons: Uint16Array[], roundUpTo?: number): Float32Array {
  const shares = new Float64Array(HORIZON_SCALE + 1);
  for (let level = 0; level <= HORIZON_SCALE; level++) {
    let sine = level / HORIZON_SCALE;
    if (roundUpTo !== undefined) {
      const degrees = Math.min(Math.ceil(Math.asin(sine) * DEGREES_PER_RADIAN), roundUpTo);
      sine = Math.sin(Math.max(degrees, 1) / DEGREES_PER_RADIAN);
    }
    shares[level] = 1 - sine * sine;
  }
  const sums = new Float64Array(horizons[0].length);
  for (const table of horizons) {
    for (let cell = 0; cell < sums.length; cell++) sums[cell] += shares[table[cell]];
  }
  return new Float32Array(sums.map((sum) => sum / horizons.length));
}
