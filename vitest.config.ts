import { defineConfig } from "vitest/config";

/** Suites that need more than Node. `vitest run --mode NAME` runs one; CI runs them all. */
const SEPARATE_SUITES = ["app", "cases", "package", "slurm"];

export default defineConfig(({ mode }) => ({
  test: {
    // The tests of Slurm share one cluster, and each waits for its queue to empty.
    ...(mode === "slurm" && { fileParallelism: false }),
    ...(SEPARATE_SUITES.includes(mode)
      ? { include: [`test/${mode}/**/*.test.ts`], testTimeout: 600_000, hookTimeout: 600_000 }
      : {
          include: ["test/**/*.test.ts"],
          exclude: SEPARATE_SUITES.map((suite) => `test/${suite}/**`),
          // Much of this suite waits on one thread, so on two cores the default of one worker is slow.
          maxWorkers: "100%",
          testTimeout: 120_000,
          hookTimeout: 120_000,
        }),
  },
}));
