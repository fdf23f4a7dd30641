import type { Command } from "commander";
import { addRunOptions } from "../run-options.js";
import type { RunFlags } from "../run.js";

export function register(program: Command): void {
  const command = program
    .command("run", { isDefault: true })
    .description("run a setup")
    .argument("<config>", "its YAML file");
  addRunOptions(command).action(async (file: string, flags: RunFlags) => {
    const { runSetup } = await import("../run.js");
    await runSetup(file, flags);
  });
}
