import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { arraySizeIn } from "../../src/node/slurm/client.js";
import { missingJobs } from "../../src/node/slurm/jobs.js";
import { overviewOf } from "../../src/node/slurm/overview.js";
import { parseTasks } from "../../src/node/slurm/queue.js";
import { statusText } from "../../src/node/slurm/status-text.js";

/** Lines as squeue prints them, with the names' common parts left out. */
const queueOf = (...lines) =>
  parseTasks(lines.map((line) => `firn-${line.replace("|", "-abc|")}`).join("\n"), "abc");
const missing = (unfinishedTiles, queue, { isFirstPassDone = true, ...limits } = {}) =>
  missingJobs({ isFirstPassDone, unfinishedTiles }, queue, {
    arraySize: 4,
    isThrottled: false,
    ...limits,
  });

describe("a submission", () => {
  it("of a new run orders its three stages", () => {
    expect(missing([0, 1, 2, 3, 4], [], { isFirstPassDone: false }).jobs).toMatchObject([
      { stage: "first", afterOk: [] },
      { stage: "tile", offset: 0, tiles: [0, 1, 2, 3], afterOk: [0], afterAny: [] },
      { stage: "tile", offset: 4, tiles: [4], afterOk: [0], afterAny: [] },
      { stage: "last", afterOk: [1, 2] },
    ]);
  });

  it("leaves each unfinished tile exactly one task, with an index that Slurm takes", () => {
    const states = ["done", "lost", "FAILED", "PENDING", "RUNNING", "COMPLETING", "SUSPENDED"];
    const property = (tiles, arraySize) => {
      const numbers = (keep) => [...tiles.keys()].filter((tile) => keep.test(tiles[tile]));
      const queue = queueOf(...numbers(/^[A-Z]/).map((n) => `tiles0|9|${n}|${tiles[n]}|None`));
      const { jobs } = missing(numbers(/^(?!done)/), queue, { arraySize });
      expect(jobs.flatMap((job) => job.tiles)).toEqual(numbers(/lost|FAILED/));
      for (const job of jobs)
        expect(job.tiles.every((n) => n >= job.offset && n - job.offset < arraySize)).toBe(true);
    };
    const tiles = fc.array(fc.constantFrom(...states), { maxLength: 40, size: "max" });
    fc.assert(fc.property(tiles, fc.integer({ min: 1, max: 12 }), property));
  });

  it("adds nothing while everything is in the queue", () => {
    const queue = queueOf("tiles4|2|1|RUNNING|None", "last|3|N/A|PENDING|Dependency");
    expect(missing([5], queue)).toEqual({ cancel: [], jobs: [] });
  });

  it("replaces the last step, and does not make the new one depend on an old failure", () => {
    const queue = queueOf(
      "tiles0|2|0|TIMEOUT|TimeLimit",
      "tiles0|2|1|RUNNING|None",
      "last|3|N/A|PENDING|Dependency",
    );
    expect(missing([0, 1], queue)).toMatchObject({
      cancel: ["3"],
      jobs: [{ tiles: [0] }, { stage: "last", afterOk: [0], afterAny: ["2"] }],
    });
  });

  it("waits for a first pass that is still queued, and replaces what waits for a failed one", () => {
    const rest = ["tiles0|2|0|PENDING|Dependency", "last|3|N/A|PENDING|Dependency"];
    const after = (first) => missing([0, 1], queueOf(first, ...rest), { isFirstPassDone: false });
    expect(after("first|1|N/A|PENDING|Priority").jobs[0]).toMatchObject({
      tiles: [1],
      afterOk: ["1"],
    });
    expect(after("first|1|N/A|FAILED|NonZeroExitCode")).toMatchObject({
      cancel: ["2", "3"],
      jobs: [{ stage: "first" }, { tiles: [0, 1] }, { stage: "last", afterAny: [] }],
    });
  });

  it("keeps a limit on tasks across arrays", () => {
    const { jobs } = missing([0, 1, 4], queueOf("tiles0|2|0|RUNNING|None"), { isThrottled: true });
    expect(jobs.slice(0, 2).map(({ afterAny }) => afterAny)).toEqual([["2"], [0]]);
  });

  it("of finished tiles is the last step alone", () => {
    expect(missing([], []).jobs).toMatchObject([{ stage: "last", afterOk: [], afterAny: [] }]);
  });
});

it("takes the lower of Slurm's two limits on arrays", () => {
  const size = "MaxArraySize            = 4000001\n";
  expect(arraySizeIn(size)).toBe(4000001);
  expect(arraySizeIn(`${size}SchedulerParameters     = defer,max_array_tasks=500`)).toBe(500);
  expect(() => arraySizeIn("MaxArraySize = 0")).toThrow(/arrays turned off/);
});

it("ignores the jobs of other runs", () => {
  expect(parseTasks("firn-first-abd|1|N/A|RUNNING|None\nmine|2|N/A|RUNNING|None", "abc")).toEqual(
    [],
  );
});

it("tells each tile's state from the folder, the queue and the logs", () => {
  const own = ["done", "running", "waiting", "running", "interrupted", "waiting", "waiting"];
  const status = {
    firstPass: { state: "done", stepsDone: 200 },
    tiles: own.map((state) => ({ state, stepsDone: state === "waiting" ? 0 : 50 })),
  };
  const queue = queueOf(
    "tiles0|5|2|PENDING|Resources",
    "tiles0|2|2|FAILED|NonZeroExitCode",
    "tiles0|2|1|RUNNING|None",
    "tiles0|2|3|OUT_OF_MEMORY|OutOfMemory",
    "tiles4|3|1|CANCELLED|None",
    "last|4|N/A|CANCELLED|DependencyNeverSatisfied",
  );
  const logs = new Map([0, 1, 2, 3, 4].map((tile) => [tile, `${tile}.log`]));
  expect(statusText(overviewOf(status, queue, logs), 200).split("\n")).toEqual([
    "First pass  done",
    "Tiles       7: 1 done, 1 running, 1 queued, 2 failed, 2 waiting",
    "  done      0",
    "  tile 1    running at 25%, job 2_1, log 1.log",
    "  queued    2",
    "  tile 3    failed at 25% (OUT_OF_MEMORY), job 2_3, log 3.log",
    "  tile 4    failed at 25%, log 4.log",
    "  waiting   5-6",
    "Last step   waiting",
    'To go on, repeat "firn submit", or use "firn run --resume".',
  ]);
  expect(overviewOf(status, undefined, logs).tiles.map(({ state }) => state)).toEqual(own);
});
