import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { firn, outputOf, scratchFolder } from "../cli.js";
import { csv, without } from "./setup.js";

function check(...options) {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "meteo"));
  const files = {
    "config.yml": `
domain: test
start_date: 2020-01-13
end_date: 2020-01-16
resolution: 100
crs: epsg:32632
timezone: 1
results_dir: results
input_data: {grids: {dir: .}, meteo: {dir: meteo, format: csv}}
`,
    "dem_test_100.asc":
      "ncols 2\nnrows 2\nxllcorner 499950\nyllcorner 5184950\ncellsize 100\n2000 2010\n2020 2030\n",
    "meteo/stations.csv": "id,name,x,y,alt\na,Alp,500000,5185000,2020\n",
    "meteo/a.csv": csv({ temp: without(10, 13, 270) }),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return firn(["check", "config.yml", ...options], { cwd });
}

it("reports each station's place, period and gaps", () => {
  const output = outputOf(check());
  expect(output).toMatch(/a \(Alp\)\n +place +46.8\d+° N, 9.0000° E, 2020 m/);
  expect(output).toMatch(/period +2020-01-13 00:00 to 2020-01-17 23:00, every 1h/);
  expect(output).toMatch(/temp .* 1 gap \(3 steps\) from 2020-01-13 10:00 to 2020-01-13 12:00/);
  expect(output).toContain("config.yml is ready to run.");
});

it("fails as a run would, after listing the stations", () => {
  const { status, stdout, stderr } = check("--set", "input_data.meteo.max_gap=2h");
  expect(status).toBe(1);
  expect(stdout).toContain("a (Alp)");
  expect(stdout).not.toContain("ready");
  expect(stderr).toMatch(/no station reports temp from 2020-01-13 10:00/);
});
