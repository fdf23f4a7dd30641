import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeAll, vi } from "vitest";
import { firn, outputOf } from "../cli.js";

const folder = process.env.FIRN_SLURM_DIR ?? "/tmp/firn-slurm";

// Whatever cluster this machine belongs to, the tests use only that of scripts/slurm/start.sh.
for (const name of Object.keys(process.env))
  if (/^S(LURM|BATCH|QUEUE|CANCEL|CONTROL)_/.test(name)) delete process.env[name];
process.env.SLURM_CONF = join(folder, "slurm.conf");

export const slurm = (command, ...words) => execFileSync(command, words, { encoding: "utf8" });

/** One line for each task that is queued or running. */
export const queue = (format = "%i") =>
  slurm("squeue", "--noheader", "--array", `--format=${format}`).split("\n").filter(Boolean);

export const until = (condition, interval = 200) =>
  vi.waitUntil(condition, { timeout: 300_000, interval });
export const drained = () => until(() => queue().length === 0);

/** Submits, and gives what was printed and the new jobs' ids by what they do. */
export function submit({ config, results }, ...options) {
  const printed = outputOf(firn(["submit", config, "--results-dir", results, ...options]));
  const lines = [...printed.matchAll(/^Job (\d+): (.*)$/gm)];
  return { printed, jobs: Object.fromEntries(lines.map(([, id, what]) => [what, id])) };
}

export const status = ({ results }) => JSON.parse(outputOf(firn(["status", results, "--json"])));
export const logOf = ({ log }) => (log ? readFileSync(log, "utf8") : "");

/** The steps that a tile of the first array has logged. Far cheaper to poll than `status`. */
export function loggedSteps({ results }, tile) {
  const logs = join(results, "firn-work/slurm");
  const log = join(logs, readdirSync(logs)[0], `tile-${tile}.log`);
  const text = existsSync(log) ? readFileSync(log, "utf8") : "";
  return [...text.matchAll(/Step (\d+) of/g)].map(([, step]) => Number(step));
}

/** Waits until a tile has logged more than `count` steps, and throws if no job is left to. */
export async function untilLogged(setup, tile, count) {
  let polls = 0;
  const hasEnded = () => ++polls % 100 === 0 && queue().length === 0;
  await until(() => loggedSteps(setup, tile).length > count || hasEnded(), 10);
  if (loggedSteps(setup, tile).length <= count) throw failure(status(setup));
}

const failure = ({ firstPass, tiles, lastStep }) =>
  new Error([firstPass, ...tiles, lastStep].map(logOf).join("\n"));

/** Waits for the jobs to end, and throws with their logs unless the run is finished. */
export async function finished(setup) {
  await drained();
  const result = status(setup);
  if (result.lastStep.state !== "done") throw failure(result);
  return result;
}

let isUp = false;
beforeAll(() => {
  isUp = existsSync(join(folder, "firn-test-cluster"));
  if (!isUp) throw new Error("These tests need the cluster of scripts/slurm/start.sh.");
});

afterEach(async () => {
  if (!isUp) return;
  const jobs = queue("%F");
  if (jobs.length > 0) slurm("scancel", "--quiet", ...new Set(jobs));
  await drained();
});
