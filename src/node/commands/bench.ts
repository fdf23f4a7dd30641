import { type Command, Option } from "commander";
import type { BenchFlags } from "../bench.js";
import { setOption } from "../run/options.js";
import { numberOption } from "../station-options.js";

function countOption(flags: string, description: string, min: number, max: number): Option {
  const option = numberOption(flags, description, min, max);
  const parse = option.parseArg!;
  return option.argParser((text) => Math.round(parse(text, 0)));
}

export function register(program: Command): void {
  program
    .command("bench")
    .description("measure this machine's speed on a synthetic valley")
    .addOption(countOption("--cells <n>", "about how many cells", 150, 6e6).default(40_000))
    .addOption(countOption("--steps <n>", "how many hourly steps", 1, 1e6).default(1440))
    .addOption(countOption("--stations <n>", "how many stations", 1, 10_000).default(3))
    .addOption(
      new Option("--backend <backend>", "what computes")
        .choices(["gpu", "wasm", "cpu"])
        .default("gpu"),
    )
    .addOption(setOption())
    .option("--json", "print JSON, which can serve as a baseline")
    .option("--baseline <file>", "fail if this run is slower than that one")
    .addOption(
      numberOption("--tolerance <percent>", "how much slower it may be", 0, 100).default(15),
    )
    .action(async (flags: BenchFlags) => (await import("../bench.js")).runBenchmark(flags));
}
