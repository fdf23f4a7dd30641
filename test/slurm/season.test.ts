import { readdirSync, statSync } from "node:fs";
import { expect, it } from "vitest";
import { firn, outputOf, scratchFolder } from "../cli.js";
import { describePython, python } from "../peer/python.js";
import { describeShared, sharedPath } from "../shared.js";
import { drained, finished, slurm, status, submit, untilLogged } from "./cluster.js";

const config = sharedPath("cases/season.yml");
const options = (size) => `--backend gpu --compat openamundsen --tile-size ${size}`.split(" ");

const COMPARE_BITS = `
import xarray as xr
result = {}
for name in data["names"]:
    one, other = (xr.open_dataset(f"{folder}/{name}", decode_cf=False) for folder in data["folders"])
    for key in {*one.variables, *other.variables}:
        a, b = one[key].values, other[key].values
        result[f"{name} {key}"] = a.tolist() == b.tolist() if a.dtype == object else a.tobytes() == b.tobytes()`;

let local;

function expectSameAsLocalRun({ results }) {
  if (!local) {
    local = scratchFolder();
    outputOf(firn(["run", config, "--results-dir", local, ...options(128)]));
  }
  const names = readdirSync(local).filter((name) => name.endsWith(".nc"));
  const isSame = python.evaluate(COMPARE_BITS, { names, folders: [local, results] });
  expect(Object.keys(isSame)).toEqual(
    expect.arrayContaining(["output_grids.nc swe", "output_timeseries.nc swe"]),
  );
  expect(Object.keys(isSame).filter((key) => !isSame[key])).toEqual([]);
  const compare = [sharedPath("tools/compare.py"), results, sharedPath("expected/season")];
  expect(python.run(compare)).toMatch(/: ([1-9]\d*) of \1 variables agree/);
}

describeShared("the season through Slurm", () => {
  describePython("with one task killed, equals a local run and agrees with openAMUNDSEN", () => {
    it.each([64, 128])("in tiles of %i", async (size) => {
      const setup = { config, results: scratchFolder() };
      const own = [...options(size), "--checkpoint-interval", "0"];
      submit(setup, ...own);

      const planned = status(setup).tiles;
      const most = Math.max(...planned.map(({ cellCount }) => cellCount));
      const victim = planned.findIndex(({ cellCount }) => cellCount === most);
      const { job } = planned[victim];
      await untilLogged(setup, victim, 1);
      slurm("scancel", "--signal=KILL", "--full", job);

      // The last step can never run, and leaves the queue by itself.
      await drained();
      const stopped = status(setup);
      expect(stopped.tiles.map(({ state }) => state)).toEqual(
        planned.map((_, index) => (index === victim ? "failed" : "done")),
      );
      expect(stopped.tiles[victim].stepsDone).toBeGreaterThan(0);
      expect(stopped.files).toBeUndefined();
      expect(readdirSync(setup.results).filter((name) => name.endsWith(".nc"))).toEqual([]);

      const times = ({ tiles }) =>
        tiles.map((tile) => statSync(tile.log).mtimeMs).toSpliced(victim, 1);
      const before = times(stopped);
      expect(Object.keys(submit(setup, ...own).jobs)).toEqual([`tile ${victim}`, "the last step"]);
      expect(times(await finished(setup))).toEqual(before);
      expectSameAsLocalRun(setup);
    });
  });
});
