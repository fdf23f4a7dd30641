import { ALL_MONTHS } from "./days.js";
import type { CascadeSeason } from "./types.js";

const p01 = [
  [0.6, 0.3, 0.15, 0.4],
  [0.3, 0.1, 0.05, 0.175],
];
/** The mirror image of `p01`: a spell ends as it starts. */
const p10 = p01.map(([starting, enclosed, ending, isolated]) => [
  ending,
  enclosed,
  starting,
  isolated,
]);
const pxx = p01.map((row, size) => row.map((chance, position) => 1 - chance - p10[size][position]));
const wxx = [0.08, 0.13, 0.2, 0.18, 0.2, 0.13, 0.08].map((chance) =>
  p01.map((row) => row.map(() => chance)),
);

/**
 * What `auto` uses without statistics: a fit to KNMI's hours of De Bilt in 2000, rounded and made
 * symmetric in time. Even spreading would turn every storm into drizzle, too weak to refresh the
 * albedo of snow.
 */
export const GENERIC_CASCADE: CascadeSeason[] = [
  {
    months: ALL_MONTHS,
    percentile: 50,
    levels: [0.6, 0.85, 1.2, 2, 3.3].map((threshold) => ({ p01, p10, pxx, wxx, threshold })),
  },
];
