import { type Command, InvalidArgumentError } from "commander";
import { addRunOptions, addTileOptions } from "../run/options.js";
import type { SubmitFlags } from "../slurm/submit.js";

function count(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 1 or more.");
}

export function register(program: Command): void {
  const command = program
    .command("submit")
    .description("send a tiled run to Slurm, or what is unfinished of it")
    .argument("<config>", "its YAML file");
  addTileOptions(addRunOptions(command))
    .option("-p, --partition <name>", "the partition")
    .option("-A, --account <name>", "the account to charge")
    .option("-t, --time <limit>", "each job's time limit, such as 4:00:00")
    .option("-G, --gpus <[type:]count>", "each job's GPUs; a job uses one")
    .option("--gres <list>", "the same as a generic resource, such as gpu:a100:1")
    .option("--mem <size>", "each job's memory, such as 8G")
    .option("-c, --cpus-per-task <count>", "each job's CPUs", count)
    .option("--max-tasks <count>", "the most tiles that run at once", count)
    .option("--last-partition <name>", "run the last step there, without GPUs")
    .option(
      "--sbatch <option>",
      "a further option for sbatch, as in --sbatch=--qos=long; may be repeated",
      (option, earlier: string[] = []) => [...earlier, option],
    )
    .option("--mix-adapters", "let tiles run on another kind of device than the first pass")
    .option("--dry-run", "print the scripts and change nothing")
    .action(async (file: string, flags: SubmitFlags) => {
      const { submitSetup } = await import("../slurm/submit.js");
      await submitSetup(file, flags);
    });
}
