import { type Command, Option } from "commander";

/** The options that change a configuration or say what computes it. */
export function addRunOptions(command: Command): Command {
  return command
    .option("--results-dir <dir>", "the folder for the results, in place of results_dir")
    .addOption(
      new Option("--backend <backend>", "gpu fails where auto would fall back")
        .choices(["auto", "gpu", "cpu"])
        .default("auto"),
    )
    .addOption(
      new Option("--compat <peer>", "restore a peer's faults, and so its numbers").choices([
        "openamundsen",
        "none",
      ]),
    )
    .option(
      "--set <key.path=value>",
      "change a key of the configuration; may be repeated",
      (value, earlier: string[] = []) => [...earlier, value],
    );
}
