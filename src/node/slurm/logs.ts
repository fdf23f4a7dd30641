import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Stage } from "./queue.js";

export const slurmFolder = (work: string): string => join(work, "slurm");

/** Each plan has its own, so that the log of an earlier run is not taken for a failure. */
export const logFolder = (plan: { work: string; id: string }): string =>
  join(slurmFolder(plan.work), plan.id);

/** Slurm cannot add, so the log of tile 1005 may be `tile-1001+4.log`. */
export function logName(stage: Stage, offset = 0, index = ""): string {
  return stage === "tile" ? `tile-${offset ? `${offset}+` : ""}${index}.log` : `${stage}.log`;
}

/** The newest log of each tile by its number, and those of `first` and `last`. */
export function findLogs(folder: string): Map<string | number, string> {
  const logs = new Map<string | number, string>();
  for (const name of existsSync(folder) ? readdirSync(folder) : []) {
    const match = /^(?:(first|last)|tile-(?:(\d+)\+)?(\d+))\.log$/.exec(name);
    if (!match) continue;
    const key = match[1] ?? Number(match[2] ?? 0) + Number(match[3]);
    const [path, other] = [join(folder, name), logs.get(key)];
    if (!other || statSync(path).mtimeMs > statSync(other).mtimeMs) logs.set(key, path);
  }
  return logs;
}
