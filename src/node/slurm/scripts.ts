import { join } from "node:path";
import { type Job, type JobReference, ranges, type Submission } from "./jobs.js";
import { logName } from "./logs.js";
import { jobName } from "./queue.js";
import { resourceOptions, type Resources } from "./resources.js";
import { shellLine, shellWord } from "./shell.js";

/** What all jobs of a submission share. */
export interface JobSetting {
  /** The words that run a stage, up to the stage's name. */
  command: string[];
  tag: string;
  logs: string;
  resources: Resources;
}

/** A backslash anywhere in `--output` turns off `%a`, so then the script opens the log itself. */
const canSlurmLog = (folder: string): boolean => !folder.includes("\\");

export function describeJob({ stage, tiles }: Job): string {
  if (stage !== "tile") return stage === "first" ? "the first pass" : "the last step";
  return `${tiles.length === 1 ? "tile" : "tiles"} ${ranges(tiles)}`;
}

export function scriptOf({ stage, offset }: Job, { command, logs }: JobSetting): string {
  const target = stage === "tile" ? `"$((${offset} + SLURM_ARRAY_TASK_ID))"` : stage;
  const log = `${shellWord(logs)}/"${logName(stage, offset, "${SLURM_ARRAY_TASK_ID}")}"`;
  return [
    "#!/bin/bash",
    "set -eu",
    ...(canSlurmLog(logs) ? [] : [`exec >>${log} 2>&1`]),
    "# Firn takes the shell's place, so that it gets SIGTERM and writes a checkpoint.",
    `exec ${shellLine(command)} ${target}`,
    "",
  ].join("\n");
}

/**
 * All options but the dependency. They go on sbatch's command line: #SBATCH lines cannot hold
 * every path, and SBATCH_ variables would override them.
 */
export function optionsOf(job: Job, { tag, logs, resources }: JobSetting): string[] {
  const { stage, offset, tiles } = job;
  const limit = resources.maxTasks ? `%${resources.maxTasks}` : "";
  const log = join(logs.replaceAll("%", "%%"), logName(stage, offset, "%a"));
  return [
    `--job-name=${jobName(tag, stage, offset)}`,
    ...(stage === "tile" ? [`--array=${ranges(tiles.map((tile) => tile - offset))}${limit}`] : []),
    `--output=${canSlurmLog(logs) ? log : "/dev/null"}`,
    "--open-mode=append",
    "--kill-on-invalid-dep=yes",
    "--nodes=1",
    "--ntasks=1",
    ...resourceOptions(resources, stage),
  ];
}

/** No option, or one. `ids` are those of the jobs before it. */
export function dependencyOf({ afterOk, afterAny }: Job, ids: string[]): string[] {
  const idOf = (job: JobReference): string => (typeof job === "number" ? ids[job] : job);
  const conditions = Object.entries({ afterok: afterOk, afterany: afterAny })
    .filter(([, jobs]) => jobs.length > 0)
    .map(([kind, jobs]) => [kind, ...jobs.map(idOf)].join(":"));
  return conditions.length > 0 ? [`--dependency=${conditions.join(",")}`] : [];
}

/** The whole submission, as the shell commands that would make it. */
export function transcriptOf({ cancel, jobs }: Submission, setting: JobSetting): string {
  const ids = jobs.map((_, place) => `$job${place + 1}`);
  const calls = jobs.map((job, place) => {
    const options = [...dependencyOf(job, ids), ...optionsOf(job, setting).map(shellWord)];
    return [
      `# Submit ${describeJob(job)}`,
      `job${place + 1}=$(sbatch --parsable \\\n  ${options.join(" \\\n  ")} <<'END'`,
      `${scriptOf(job, setting)}END\n)`,
    ].join("\n");
  });
  const cancelling = cancel.length > 0 ? [`scancel --state=PENDING ${cancel.join(" ")}`] : [];
  return [...cancelling, ...calls].join("\n\n");
}
