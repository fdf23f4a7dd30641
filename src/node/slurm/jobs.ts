import { isActive, jobsOf, type Stage, type Task } from "./queue.js";

/** Slurm's id of a job, or the place in the list of one that is submitted just before. */
export type JobReference = string | number;

export interface Job {
  stage: Stage;
  /** An array's task `n` runs tile `offset + n`. */
  offset: number;
  /** Ascending; empty unless the job is an array. */
  tiles: number[];
  /** Jobs that must succeed first. */
  afterOk: JobReference[];
  /** Jobs that must end first, in whatever way. */
  afterAny: JobReference[];
}

export interface Progress {
  isFirstPassDone: boolean;
  unfinishedTiles: number[];
}

export interface Submission {
  /** Pending jobs that can never start, or that `jobs` replace. */
  cancel: string[];
  jobs: Job[];
}

/** Ascending numbers as `0-3,7`. */
export function ranges(numbers: number[]): string {
  const runs: [number, number][] = [];
  for (const number of numbers) {
    const run = runs.at(-1);
    if (run?.[1] === number - 1) run[1] = number;
    else runs.push([number, number]);
  }
  return runs.map(([from, to]) => (from === to ? from : `${from}-${to}`)).join(",");
}

/** Slurm limits an array's highest index, not only its length. */
function arraysOf(tiles: number[], arraySize: number): Pick<Job, "offset" | "tiles">[] {
  const arrays: Pick<Job, "offset" | "tiles">[] = [];
  for (const tile of tiles) {
    const offset = tile - (tile % arraySize);
    if (arrays.at(-1)?.offset !== offset) arrays.push({ offset, tiles: [] });
    arrays[arrays.length - 1].tiles.push(tile);
  }
  return arrays;
}

/**
 * The jobs that a run lacks. `queue` must be read before `progress`: a task that ends in between
 * then shows in both, not in neither. Slurm limits simultaneous tasks array by array, so with
 * `isThrottled` the arrays take turns.
 */
export function missingJobs(
  { isFirstPassDone, unfinishedTiles }: Progress,
  queue: Task[],
  { arraySize, isThrottled }: { arraySize: number; isThrottled: boolean },
): Submission {
  const jobs: Job[] = [];
  const add = (job: Partial<Job> & { stage: Stage }): number =>
    jobs.push({ offset: 0, tiles: [], afterOk: [], afterAny: [], ...job }) - 1;
  const everyActive = queue.filter(isActive);
  const needsFirstPass = !isFirstPassDone && !everyActive.some(({ stage }) => stage === "first");
  // What waits for a failed first pass stays pending until the scheduler next looks at it.
  const isDoomed = ({ state, reason }: Task): boolean =>
    state === "PENDING" && (needsFirstPass || reason === "DependencyNeverSatisfied");
  const doomed = everyActive.filter(isDoomed);
  const active = (stage: Stage): Task[] =>
    everyActive.filter((task) => task.stage === stage && !isDoomed(task));

  const firstPass = needsFirstPass
    ? [add({ stage: "first" })]
    : jobsOf(isFirstPassDone ? [] : active("first"));

  const covered = new Set(active("tile").map(({ tile }) => tile));
  const missing = unfinishedTiles.filter((tile) => !covered.has(tile));
  const earlier = jobsOf(active("tile"));
  const arrays: number[] = [];
  for (const array of arraysOf(missing, arraySize)) {
    const before = arrays.length > 0 ? arrays.slice(-1) : earlier;
    arrays.push(
      add({ stage: "tile", ...array, afterOk: firstPass, afterAny: isThrottled ? before : [] }),
    );
  }

  const lastSteps = active("last");
  if (jobs.length === 0 && lastSteps.length > 0) return { cancel: jobsOf(doomed), jobs };
  // An earlier array may hold the failure that this submission mends, so it need only end. The
  // last step checks for itself that every tile is done.
  add({ stage: "last", afterOk: arrays, afterAny: earlier });
  return { cancel: jobsOf([...doomed, ...lastSteps]), jobs };
}
