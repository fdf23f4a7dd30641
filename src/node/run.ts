import { FirnError } from "../errors.js";
import { withoutRepeats } from "../forcing/stations-wording.js";
import type { BackendChoice } from "../model/backend-choice.js";
import { formatTime } from "../time.js";
import { createModel, readConfig } from "./platform.js";
import { formatDuration, progressBar } from "./progress-bar.js";

export interface RunFlags {
  resultsDir?: string;
  backend: BackendChoice;
  compat?: string;
  set?: string[];
}

/** The flags as overrides of the configuration's keys. */
export function overridesOf({ set = [], resultsDir, compat }: Omit<RunFlags, "backend">): string[] {
  const keys = Object.entries({ results_dir: resultsDir, compat }).filter(
    ([, value]) => value !== undefined,
  );
  return [...set, ...keys.map(([key, value]) => `${key}=${JSON.stringify(value)}`)];
}

export async function runSetup(file: string, flags: RunFlags): Promise<void> {
  const report = withoutRepeats((message) => console.error(`Warning: ${message}`));
  const config = await readConfig(file, { overrides: overridesOf(flags), report });
  const { format } = config.input_data.meteo;
  if (format === "memory" || format === "callback") {
    throw new FirnError(
      `input_data.meteo.format is ${format}, which only a program that uses the library can supply.`,
      { file },
    );
  }
  const model = createModel(config, { backend: flags.backend, watch: [], report });
  const bar = progressBar();
  try {
    await model.initialize();
    console.log(`Adapter: ${model.adapter}`);
    console.log(
      `${model.cellCount.toLocaleString("en")} cells, ${model.stepCount.toLocaleString("en")} steps`,
    );
    const start = performance.now();
    await model.run({
      onProgress: ({ stepsDone, stepCount, time }) =>
        bar.update(stepsDone / stepCount, formatTime(time)),
    });
    bar.clear();
    const seconds = (performance.now() - start) / 1000;
    const rate = (model.cellCount * model.stepCount) / seconds / 1e6;
    console.log(
      `Done in ${formatDuration(seconds)}: ${rate.toPrecision(3)} million cell-steps per second`,
    );
    for (const name of model.files) console.log(`Wrote ${name}`);
  } finally {
    bar.clear();
    await model.dispose();
  }
}
