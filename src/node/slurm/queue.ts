import { createHash } from "node:crypto";
import { resolve } from "node:path";
import { realPath } from "../disk.js";
import { slurm } from "./client.js";

export type Stage = "first" | "tile" | "last";

/** A job, or a task of an array, that Slurm still knows. */
export interface Task {
  stage: Stage;
  /** For the stage `tile`. */
  tile?: number;
  /** Of the job, or of the whole array. */
  job: string;
  /** As Slurm's commands take it: `12`, or `12_3` for a task. */
  id: string;
  /** Slurm's word, such as PENDING or TIMEOUT. */
  state: string;
  reason: string;
}

/** A job in any other state, even one that a later Slurm invents, may yet do work. */
const ENDED =
  /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|REVOKED|TIMEOUT)$/;

export const isActive = ({ state }: Task): boolean => !ENDED.test(state);
export const isQueued = ({ state }: Task): boolean =>
  /^(PENDING|REQUEUE|RESV_DEL_HOLD|SPECIAL_EXIT)/.test(state);

export const jobsOf = (tasks: Task[]): string[] => [...new Set(tasks.map(({ job }) => job))];

/** Stands for a work folder in the names of its jobs. */
export const tagOf = (work: string): string =>
  createHash("sha256")
    .update(realPath(resolve(work)))
    .digest("hex")
    .slice(0, 10);

/**
 * The name says what a job does and for which folder, so the queue is the only record of what was
 * submitted, and cannot disagree with another. Task `n` of an array runs tile `offset + n`.
 */
export const jobName = (tag: string, stage: Stage, offset = 0): string =>
  `firn-${stage}${stage === "tile" ? `s${offset}` : ""}-${tag}`;

const namePattern = (tag: string): RegExp => new RegExp(`^firn-(first|last|tiles(\\d+))-${tag}$`);

/** Reads lines of `name|job|task|state|reason`. Later jobs come later. */
export function parseTasks(text: string, tag: string): Task[] {
  const pattern = namePattern(tag);
  const tasks = text.split("\n").flatMap((line): Task[] => {
    const [name, job, index, state, reason] = line.trim().split("|");
    const [, stage, offset] = pattern.exec(name) ?? [];
    if (!stage) return [];
    const common = { job, state, reason };
    if (offset === undefined) return [{ ...common, stage: stage as Stage, id: job }];
    // Slurm keeps the tasks that were cancelled before they started as one record, without index.
    if (!/^\d+$/.test(index)) return [];
    const tile = Number(offset) + Number(index);
    return [{ ...common, stage: "tile", tile, id: `${job}_${index}` }];
  });
  return tasks.sort((one, other) => Number(one.job) - Number(other.job));
}

/** The tasks of a work folder, whoever submitted them. Slurm forgets ended ones within minutes. */
export function readQueue(tag: string): Task[] {
  const squeue = (...options: string[]): string =>
    slurm("squeue", ["--noheader", "--all", "--states=all", ...options], "squeue failed");
  // Names first: --array would print a line for every task of everybody's arrays.
  const pattern = namePattern(tag);
  const names = [...new Set(squeue("--format=%j").split("\n"))].filter((name) =>
    pattern.test(name),
  );
  if (names.length === 0) return [];
  return parseTasks(squeue("--array", `--name=${names.join(",")}`, "--format=%j|%F|%K|%T|%r"), tag);
}
