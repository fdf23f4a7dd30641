import { HORIZON_SCALE } from "./cell-terrain-types.js";
import { DEGREES_PER_RADIAN } from "./surface.js";

/** Degrees. */
export const SKY_VIEW_AZIMUTHS = Array.from({ length: 36 }, (_, index) => 10 * index);

/**
 * The visible share of the sky: the mean squared cosine of the horizon (Corripio 2003).
 * With `roundUpTo`, horizons are rounded up to whole degrees, from 1 to that many.
 */
export function skyViewOf(horizons: Uint16Array[], roundUpTo?: number): Float32Array {
  const shares = roundUpTo === undefined ? undefined : roundedShares(roundUpTo);
  const sums = new Float64Array(horizons[0].length);
  for (const table of horizons) addShares(sums, table, shares);
  return new Float32Array(sums.map((sum) => sum / horizons.length));
}

function addShares(sums: Float64Array, table: Uint16Array, shares?: Float64Array): void {
  for (let cell = 0; cell < sums.length; cell++) {
    const sine = table[cell] / HORIZON_SCALE;
    sums[cell] += shares ? shares[table[cell]] : 1 - sine * sine;
  }
}

/** By a horizon's level. */
function roundedShares(roundUpTo: number): Float64Array {
  const shares = new Float64Array(HORIZON_SCALE + 1);
  for (let level = 0; level <= HORIZON_SCALE; level++) {
    const degrees = Math.ceil(Math.asin(level / HORIZON_SCALE) * DEGREES_PER_RADIAN);
    const sine = Math.sin(Math.max(Math.min(degrees, roundUpTo), 1) / DEGREES_PER_RADIAN);
    shares[level] = 1 - sine * sine;
  }
  return shares;
}
