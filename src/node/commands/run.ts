import { type Command, Option } from "commander";
import { addRunOptions, addTileOptions } from "../run/options.js";
import type { RunFlags } from "../run/run.js";

export function register(program: Command): void {
  const command = program
    .command("run", { isDefault: true })
    .description("run a setup")
    .argument("<config>", "its YAML file");
  const resume = new Option("--resume", "go on with an interrupted run").conflicts("restart");
  addTileOptions(addRunOptions(command))
    .addOption(resume)
    .option("--live", "show the run in a browser as it goes; see liveview")
    .action(async (file: string, flags: RunFlags) => {
      const { runSetup } = await import("../run/run.js");
      await runSetup(file, flags);
    });
}
