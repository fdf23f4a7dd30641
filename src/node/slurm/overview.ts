import type { StageStatus, TiledStatus } from "../tiled/run.js";
import { isActive, isQueued, type Task } from "./queue.js";

export const STATES = ["done", "running", "queued", "failed", "interrupted", "waiting"] as const;

export interface StageOverview {
  /** `waiting` and `interrupted`: not in the queue, and not known to have failed there. */
  state: (typeof STATES)[number];
  stepsDone: number;
  /** Slurm's id, while Slurm remembers it. */
  job?: string;
  /** Slurm's word for why it waits or how it ended. */
  reason?: string;
  log?: string;
}

export interface Overview {
  firstPass: StageOverview;
  tiles: StageOverview[];
  lastStep: StageOverview;
}

/** A stage's state, from the work folder, the queue (undefined if unknown) and its log. */
function combine(
  { state, stepsDone }: StageStatus,
  tasks: Task[] | undefined,
  log: string | undefined,
): StageOverview {
  const known = { stepsDone, log };
  if (state === "done" || !tasks) return { state, ...known };
  const task = tasks.find(isActive) ?? tasks.at(-1);
  if (task && isActive(task)) {
    if (!isQueued(task)) return { state: "running", job: task.id, ...known };
    const reason = task.reason === "None" ? undefined : task.reason;
    return { state: "queued", job: task.id, reason, ...known };
  }
  // A heartbeat outlives a killed task by minutes, so it counts only if Slurm knows of no task.
  if (state === "running" && !task) return { state, ...known };
  // Without a log a task never ran; then it failed only if it could not be launched.
  if (!log && (!task || /CANCELLED|COMPLETED/.test(task.state))) return { state, ...known };
  return { state: "failed", job: task?.id, reason: task?.state, ...known };
}

export function overviewOf(
  status: TiledStatus,
  queue: Task[] | undefined,
  logs: Map<string | number, string>,
): Overview {
  const tasks = new Map<string | number, Task[]>();
  for (const task of queue ?? []) {
    const key = task.tile ?? task.stage;
    tasks.set(key, [...(tasks.get(key) ?? []), task]);
  }
  const stage = (key: string | number, own: StageStatus): StageOverview =>
    combine(own, queue && (tasks.get(key) ?? []), logs.get(key));
  return {
    firstPass: stage("first", status.firstPass),
    tiles: status.tiles.map((tile, index) => stage(index, tile)),
    lastStep: stage("last", { state: status.files ? "done" : "waiting", stepsDone: 0 }),
  };
}
