import { ranges } from "./jobs.js";
import { type Overview, type StageOverview, STATES } from "./overview.js";
import { shellWord } from "./shell.js";

const LABEL_WIDTH = 12;

/** Running and failed tiles get a line each; the others are listed by number. */
export function statusText({ firstPass, tiles, lastStep }: Overview, stepCount: number): string {
  const row = (label: string, text: string): string => `${label.padEnd(LABEL_WIDTH - 1)} ${text}`;
  const describe = ({ state, stepsDone, job, reason, log }: StageOverview): string => {
    if (state === "done") return state;
    const share = stepsDone > 0 && `at ${Math.floor((100 * stepsDone) / stepCount)}%`;
    const words = [state, share, reason && `(${reason})`].filter(Boolean).join(" ");
    const isWorthReading = log && state !== "queued";
    return [words, job && `job ${job}`, isWorthReading && `log ${shellWord(log)}`]
      .filter(Boolean)
      .join(", ");
  };

  const groups = STATES.map((state) => ({
    state,
    members: [...tiles.keys()].filter((index) => tiles[index].state === state),
  })).filter(({ members }) => members.length > 0);
  const counts = groups.map(({ state, members }) => `${members.length} ${state}`);
  const details = groups.flatMap(({ state, members }) =>
    state === "running" || state === "failed"
      ? members.map((index) => row(`  tile ${index}`, describe(tiles[index])))
      : [row(`  ${state}`, ranges(members))],
  );

  const states = new Set([firstPass, ...tiles, lastStep].map(({ state }) => state));
  const isStalled = !states.has("running") && !states.has("queued");
  const needsHelp = lastStep.state !== "done" && (states.has("failed") || isStalled);
  return [
    row("First pass", describe(firstPass)),
    row("Tiles", `${tiles.length}: ${counts.join(", ")}`),
    ...(tiles.every(({ state }) => state === "done") ? [] : details),
    row("Last step", describe(lastStep)),
    ...(needsHelp ? ['To go on, repeat "firn submit", or use "firn run --resume".'] : []),
  ].join("\n");
}
