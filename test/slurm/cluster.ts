import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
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

export const until = (condition) => vi.waitUntil(condition, { timeout: 300_000, interval: 200 });
export const drained = () => until(() => queue().length === 0);

/** Submits, and gives what was printed and the new jobs' ids by what they do. */
export function submit({ config, results }, ...options) {
  const printed = outputOf(firn(["submit", config, "--results-dir", results, ...options]));
  const lines = [...printed.matchAll(/^Job (\d+): (.*)$/gm)];
  return { printed, jobs: Object.fromEntries(lines.map(([, id, what]) => [what, id])) };
}

export const status = ({ results }) => JSON.parse(outputOf(firn(["status", results, "--json"])));
export const logOf = ({ log }) => (log ? readFileSync(log, "utf8") : "");

/** Waits for the jobs to end, and throws with their logs unless the run is finished. */
export async function finished(setup) {
  await drained();
  const result = status(setup);
  const { firstPass, tiles, lastStep } = result;
  if (lastStep.state !== "done")
    throw new Error([firstPass, ...tiles, lastStep].map(logOf).join("\n"));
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
