import { canFitSlope } from "./guard.js";
import { createHingeFitter, type HingeFit, type HingeFitter } from "./hinges.js";
import type { StationField } from "../types.js";

export interface PiecewiseSettings {
  maxSegments: number;
  minPointsPerSegment: number;
  /** By how much one more segment must lower Akaike's information criterion. */
  aicThreshold: number;
}

/** The search starts from the best few of at most this many layouts of the bends. */
const MAX_LAYOUTS = 300;
const START_COUNT = 4;
const MAX_SWEEPS = 40;

function choices(from: number, taken: number): number {
  return taken === 0 ? 1 : (from * choices(from - 1, taken - 1)) / taken;
}

function* subsets(items: number[], size: number, first = 0): Generator<number[]> {
  if (size === 0) return yield [];
  for (let index = first; index < items.length; index++) {
    for (const rest of subsets(items, size - 1, index + 1)) yield [items[index], ...rest];
  }
}

/** Layouts of the bends in the gaps between stations, thinned evenly to a bounded number. */
function startingLayouts(fitter: HingeFitter, bendCount: number): HingeFit[] {
  const { altitudes } = fitter;
  const gapCount = altitudes.length - 1;
  let placeCount = bendCount;
  while (placeCount < gapCount && choices(placeCount + 1, bendCount) <= MAX_LAYOUTS) placeCount++;
  const places = Array.from({ length: placeCount }, (_, place) => {
    const gap = Math.floor(((place + 0.5) * gapCount) / placeCount);
    return (altitudes[gap] + altitudes[gap + 1]) / 2;
  });
  return [...subsets(places, bendCount)]
    .map((bends) => fitter.fit(bends))
    .sort((a, b) => a.squaredError - b.squaredError)
    .slice(0, START_COUNT);
}

/** Exact for one bend. Several are each moved to their best place in turn, until none gains. */
function bestFit(fitter: HingeFitter, bendCount: number): HingeFit {
  if (bendCount === 1) return fitter.withBestBend([]);
  const fits = startingLayouts(fitter, bendCount).map((fit) => {
    for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      const before = fit.squaredError;
      // The bend that was moved comes last, so this takes each one once.
      for (let turn = 0; turn < bendCount; turn++) fit = fitter.withBestBend(fit.bends.slice(1));
      if (fit.squaredError >= before * (1 - 1e-8)) break;
    }
    return fit;
  });
  return fits.reduce((best, fit) => (fit.squaredError < best.squaredError ? fit : best));
}

/** The stations' altitudes in each segment. One on a bend counts on both sides. */
function segmentsOf(altitudes: number[], bends: number[]): number[][] {
  const edges = [-Infinity, ...bends.toSorted((a, b) => a - b), Infinity];
  return edges
    .slice(1)
    .map((top, segment) => altitudes.filter((at) => at >= edges[segment] && at <= top));
}

/**
 * A continuous broken line through the stations, or undefined where a straight one does as well.
 * Segments are added while each has enough stations and the information criterion falls enough.
 */
export function fitPiecewise(
  altitudes: Float64Array,
  values: Float64Array,
  { maxSegments, minPointsPerSegment, aicThreshold }: PiecewiseSettings,
  isGuarded: boolean,
): Pick<StationField, "intercept" | "slope" | "bends"> | undefined {
  const reporting = [...values.keys()].filter((station) => !Number.isNaN(values[station]));
  const count = reporting.length;
  if (count < 2 * minPointsPerSegment) return undefined;
  reporting.sort((a, b) => altitudes[a] - altitudes[b]);
  const fitter = createHingeFitter(
    reporting.map((station) => altitudes[station]),
    reporting.map((station) => values[station]),
  );
  const criterion = (fit: HingeFit): number =>
    count * Math.log(fit.squaredError / count) + 4 * (fit.bends.length + 1);
  const isSupported = (segment: number[]): boolean =>
    segment.length >= minPointsPerSegment && (!isGuarded || canFitSlope(segment));

  let best = fitter.fit([]);
  const mostSegments = Math.min(maxSegments, Math.floor(count / minPointsPerSegment));
  for (let bendCount = 1; bendCount < mostSegments; bendCount++) {
    const fit = bestFit(fitter, bendCount);
    if (!segmentsOf(fitter.altitudes, fit.bends).every(isSupported)) break;
    if (!(criterion(best) - criterion(fit) >= aicThreshold)) break;
    best = fit;
  }
  return best.bends.length > 0 ? fitter.trendOf(best.bends) : undefined;
}
