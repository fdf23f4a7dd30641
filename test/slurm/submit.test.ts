import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { firn, outputOf } from "../cli.js";
import { writeSetup } from "../submit/setup.js";
import {
  drained,
  finished,
  loggedSteps,
  logOf,
  queue,
  slurm,
  status,
  submit,
  untilLogged,
} from "./cluster.js";

/** The made-up valley has 60 x 40 cells: 12 tiles of 16, in two of this cluster's arrays. */
const HELD = ["--tile-size", "16", "--partition", "closed"];
const QUICK = ["--tile-size", "40", "--backend", "cpu"];

const refusal = ({ config, results }, ...options) => {
  const { status, stderr } = firn(["submit", config, "--results-dir", results, ...options]);
  expect(status).toBe(1);
  expect(stderr.trim().split("\n")).toHaveLength(1);
  return stderr;
};
const statesOf = (setup) => status(setup).tiles.map(({ state }) => state);

it("passes requests on to Slurm, in arrays within MaxArraySize", () => {
  const requests =
    "-A snow -t 1:30:00 --gpus 1 --mem 500M -c 1 --max-tasks 3 --last-partition other";
  const comment = `it's "$HOME" 100%j`;
  const { jobs } = submit(
    writeSetup(),
    ...HELD,
    ...requests.split(" "),
    `--sbatch=--comment=${comment}`,
  );
  expect(Object.keys(jobs)).toEqual(["the first pass", "tiles 0-7", "tiles 8-11", "the last step"]);
  const shown = Object.values(jobs).map((id) => slurm("scontrol", "show", "job", id));
  for (const job of shown) {
    for (const text of ["Account=snow", "TimeLimit=01:30:00", "MinMemoryNode=500M", comment])
      expect(job).toContain(text);
  }
  const [first, low, high, last] = Object.values(jobs);
  for (const job of shown.slice(0, 3)) expect(job).toMatch(/Partition=closed.*gres:gpu:1/s);
  expect(shown[1]).toContain("ArrayTaskId=0-7%3");
  expect(shown[2]).toMatch(new RegExp(`Dependency=afterok:${first}\\D.*afterany:${low}\\D`));
  expect(shown[3]).toMatch(new RegExp(`Dependency=afterok:${low}\\D.*afterok:${high}\\D`));
  expect(shown[3]).toContain("Partition=other");
  expect(slurm("scontrol", "show", "job", last)).not.toContain("gpu");
});

it("never doubles what is queued", () => {
  const setup = writeSetup();
  const { jobs } = submit(setup, ...HELD);
  const before = queue();
  expect(before).toHaveLength(14);
  expect(statesOf(setup)).toEqual(Array(12).fill("queued"));

  // A user's defaults for squeue must not hide the jobs.
  process.env.SQUEUE_PARTITION = "other";
  const again = submit(setup, ...HELD);
  delete process.env.SQUEUE_PARTITION;
  expect(again.printed).toContain("Nothing to submit");
  expect(refusal(setup, ...HELD, "--restart")).toContain(
    `scancel ${Object.values(jobs).join(" ")}`,
  );
  expect(refusal(setup, ...HELD, "--set", "end_date=2020-01-01")).toContain("--restart");
  expect(queue()).toEqual(before);

  slurm("scancel", `${jobs["tiles 8-11"]}_1`);
  const cancelled = queue("%i %j");
  expect(submit(setup, ...HELD, "--dry-run").printed).toContain("# Submit tile 9\n");
  expect(queue("%i %j")).toEqual(cancelled);
  expect(Object.keys(submit(setup, ...HELD).jobs)).toEqual(["tile 9", "the last step"]);
  expect(queue()).toHaveLength(14);
  expect(queue()).not.toContain(jobs["the last step"]);
});

it("reports a refusal in one line, and adds the rest later", () => {
  const setup = writeSetup();
  expect(refusal(setup, ...HELD, "--partition", "none")).toMatch(
    /^sbatch refused the first pass: .*Invalid partition.* Nothing was submitted\.$/m,
  );
  expect(queue()).toEqual([]);
  expect(refusal(setup, ...HELD, "--last-partition", "none")).toMatch(/last step.*stay queued/);
  expect(Object.keys(submit(setup, ...HELD).jobs)).toEqual(["the last step"]);

  writeFileSync(join(setup.results, "firn-work/slurm/submit.lock"), "");
  expect(refusal(setup, ...HELD)).toContain('Another "firn submit"');
});

it("leaves nothing in the queue when the first pass fails", async () => {
  const setup = writeSetup();
  const { jobs } = submit(setup, ...QUICK, "--sbatch=--hold");
  const station = join(setup.folder, "meteo/synthetic_pass.csv");
  writeFileSync(station, readFileSync(station, "utf8").replace(/\n.*\n$/, "\n"));
  slurm("scontrol", "release", Object.values(jobs).join(","));
  await drained();
  const { firstPass, tiles, lastStep } = status(setup);
  expect(logOf(firstPass)).toContain("synthetic_pass.csv");
  expect(outputOf(firn(["status", setup.results]))).toMatch(/^First pass +failed.*first\.log$/m);
  expect([...tiles, lastStep].map(({ state }) => state)).toEqual(Array(3).fill("waiting"));

  // No work is lost, so the changed input needs no --restart.
  expect(submit(setup, ...HELD).jobs).toHaveProperty("the first pass");
});

it.each([
  `a b 'c' "d" $HOME $(touch x) \`touch y\` %j %a 5% ü;*\r\n#SBATCH --hold\n#PBS -h`,
  "back\\slash %a\\",
])("takes the folder %j as text", async (name) => {
  const setup = writeSetup(name);
  const command = ["submit", setup.config, "--results-dir", "out", ...QUICK];
  outputOf(firn(command, { cwd: setup.folder }));
  const { tiles, files } = await finished(setup);
  expect(tiles.map(logOf)).toEqual([0, 1].map((n) => expect.stringContaining(`Tile ${n} done`)));
  expect(files.filter((file) => existsSync(file))).toContain(
    join(setup.results, "output_grids.nc"),
  );
  expect(readdirSync(dirname(setup.folder))).toEqual([name]);
  expect(readdirSync(setup.folder).filter((entry) => /^[xy]$/.test(entry))).toEqual([]);
  expect(outputOf(firn(command, { cwd: setup.folder }))).toContain("this run is finished");
  expect(queue()).toEqual([]);
});

it("writes a checkpoint at the time limit, and goes on from it", async () => {
  // Far more than the reference backend computes before Slurm next looks at its time limits.
  const setup = writeSetup("long", { resolution: 100, endDate: "2020-12-31" });
  const options = "--backend cpu --tile-size 300 --set domain_sample_size=16 --time 60".split(" ");
  submit(setup, ...options);
  await untilLogged(setup, 0, 0);
  slurm("scontrol", "update", `JobId=${status(setup).tiles[0].job}`, "EndTime=now+1");
  await drained();

  const [tile] = status(setup).tiles;
  expect(tile).toMatchObject({ state: "failed", reason: "TIMEOUT" });
  expect(logOf(tile)).toContain("DUE TO TIME LIMIT");
  expect(tile.stepsDone).toBeGreaterThan(0);

  const { length } = loggedSteps(setup, 0);
  submit(setup, ...options);
  await untilLogged(setup, 0, length);
  expect(loggedSteps(setup, 0)[length]).toBeGreaterThanOrEqual(tile.stepsDone);
  expect(submit(setup, ...options).printed).toContain("Nothing to submit");
});
