// The folder in which a run keeps all that it needs to go on, until its results are published.
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import type { Config } from "../config/index.js";
import { FirnError } from "../errors.js";
import { listed } from "../forcing/stations-wording.js";
import type { BackendChoice } from "../model/backend-choice.js";
import type { Scene } from "../model/scene.js";
import type { Tile } from "../regional/tiling.js";
import { VERSION } from "../version.js";
import { namesIn, onDisk, readJson, remove, writeJson } from "./durable.js";
import { changedFiles, changedKeys, type Fingerprint, type InputFiles } from "./run-inputs.js";
import { replaceAll } from "./sinks-folder.js";

export interface Tiling {
  tileSize: number;
  /** Those that hold any cell, row by row. */
  tiles: Tile[];
}

/** What a run is of. An untiled run writes it only with its first checkpoint. */
export interface RunPlan {
  id: string;
  version: string;
  /** Milliseconds since 1970. */
  begun: number;
  /** From which the configuration's relative paths count. */
  directory: string;
  config: Config;
  inputs: Fingerprint[];
  backend: BackendChoice;
  stepCount: number;
  tiling?: Tiling;
}

/** A setup that has been read, and the files that it was read from. */
export interface Setup {
  scene: Scene;
  inputs: InputFiles;
  backend: BackendChoice;
  /** When it was read, in milliseconds since 1970. */
  begun: number;
}

const PLAN = "plan.json";
/** Once it exists the output is complete, and only remains to be moved. */
const FINISHED = "finished.json";
const STAGING = "unfinished";
const STAGES = "stages";
/** The scheduler's scripts and logs outlast a plan. */
const SCHEDULER = "slurm";
/** More work than this is not thrown away unasked. */
const PRECIOUS_MS = 10 * 60_000;

export const RESTART_ADVICE = "Begin anew with --restart.";

export function workFolderOf({ results_dir }: Pick<Config, "results_dir">): string {
  return join(results_dir, "firn-work");
}

export async function newPlan(
  { scene, inputs, backend, begun }: Setup,
  tiling?: Tiling,
): Promise<RunPlan> {
  return {
    id: randomUUID(),
    version: VERSION,
    begun,
    directory: inputs.directory,
    config: scene.config,
    inputs: await inputs.fingerprintsAsRead(scene.report),
    backend,
    stepCount: scene.clock.stepCount,
    tiling,
  };
}

export class WorkFolder {
  readonly results: string;
  /** Where the output grows. */
  readonly staging: string;
  /** Checkpoints, and what tiles hand to the last step. */
  readonly stages: string;

  constructor(readonly path: string) {
    this.results = dirname(path);
    this.staging = join(path, STAGING);
    this.stages = join(path, STAGES);
  }

  fileOf(stage: string, kind: "checkpoint" | "values" | "state" | "done"): string {
    return join(this.stages, `${stage}.${kind}`);
  }

  readPlan(): RunPlan | undefined {
    return readJson(join(this.path, PLAN));
  }

  writePlan(plan: RunPlan): void {
    writeJson(join(this.path, PLAN), plan);
  }

  checkVersion({ version }: RunPlan): void {
    if (version === VERSION) return;
    throw new FirnError(
      `holds a run of Firn ${version}, and this is ${VERSION}. Go on with that release, or begin anew with --restart.`,
      { file: this.path },
    );
  }

  /** Refuses a setup other than the plan's. Gives the plan with the places where its files are now. */
  async match(plan: RunPlan, { scene, inputs, backend }: Setup): Promise<RunPlan> {
    this.checkVersion(plan);
    const prints = await inputs.fingerprints(plan.inputs);
    const keys = plan.config === scene.config ? [] : changedKeys(plan.config, scene.config);
    const changes = keys.length > 0 ? keys : changedFiles(plan.inputs, prints);
    if (changes.length > 0) {
      throw new FirnError(
        `holds a run that began with other input. Changed since then: ${listed(changes)}. Put that back, or begin anew with --restart.`,
        { file: this.path },
      );
    }
    return { ...plan, directory: inputs.directory, config: scene.config, inputs: prints, backend };
  }

  /** When a stage last saved its work, in milliseconds since 1970; undefined if none has. */
  lastSaved(): number | undefined {
    const times = namesIn(this.stages)
      .filter((name) => /\.(checkpoint|done)$/.test(name))
      .flatMap(
        (name) => fs.statSync(join(this.stages, name), { throwIfNoEntry: false })?.mtimeMs ?? [],
      );
    return times.length > 0 ? times.reduce((a, b) => Math.max(a, b)) : undefined;
  }

  holdsPreciousWork(): boolean {
    const saved = this.lastSaved();
    return saved !== undefined && saved - (this.readPlan()?.begun ?? saved) > PRECIOUS_MS;
  }

  markFinished(names: string[], sync: boolean): void {
    writeJson(join(this.path, FINISHED), { names }, { sync });
  }

  get isFinished(): boolean {
    return fs.existsSync(join(this.path, FINISHED));
  }

  /** The results under their final names, once they all have them. */
  publishedFiles(): string[] | undefined {
    const names = this.finishedNames();
    const isMoved = names?.every((name) => !fs.existsSync(join(this.staging, name)));
    return isMoved ? names!.map((name) => join(this.results, name)) : undefined;
  }

  /** Moves finished output to its final names, or the rest of it if that was interrupted. */
  publish(): string[] | undefined {
    const names = this.finishedNames();
    if (!names) return undefined;
    const waiting = names.filter((name) => fs.existsSync(join(this.staging, name)));
    try {
      if (waiting.length > 0)
        onDisk(this.results, () => replaceAll(waiting, this.staging, this.results));
    } catch (error) {
      throw new FirnError(`${(error as Error).message} The new results are in ${this.staging}.`);
    }
    [this.staging, this.stages].forEach(remove);
    return this.publishedFiles();
  }

  /** The plan goes first, so that no remnant can be taken for progress. */
  clear(): void {
    for (const name of [PLAN, FINISHED, ...namesIn(this.path)])
      if (name !== SCHEDULER) remove(join(this.path, name));
  }

  /** Leaves nothing behind but what the scheduler keeps here. */
  abandon(): void {
    this.clear();
    if (namesIn(this.path).length === 0) remove(this.path);
  }

  remove(): void {
    this.clear();
    remove(this.path);
  }

  private finishedNames(): string[] | undefined {
    return readJson<{ names: string[] }>(join(this.path, FINISHED))?.names;
  }
}
