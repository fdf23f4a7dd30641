import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, it } from "vitest";
import { scratchFolder } from "../cli.js";
import { describeGpu, gpu } from "../gpu.js";
import { CASES } from "./options-cases.js";
import { compareCase, writeCase } from "./options-compare.js";
import { describePython, python } from "./python.js";

/** Percent: those of the shared cases over terrain, here for single steps and cells. */
const LIMITS = [
  [/^meteo\.(temp|precip|rel_hum|wind_\w+|dew_point_temp|\w+_press|spec_hum)$/, 0.05],
  [/^meteo\.|^snow\.(swe|depth)$|^(surface|soil)\.temp$|et_ref$/, 2],
  [/./, 5],
];
const MISSING_LIMIT = 2;

/** The differences that docs/variables.md lists. Each still has its description checked. */
function isKnownToDiffer(name, config) {
  const isCryolayers = config.snow?.model === "cryolayers";
  const isIndex = config.snow?.melt !== undefined;
  return (
    name === "meteo.last_24h_temps" ||
    (isCryolayers && /^snow\.(albedo|heat_cap)$/.test(name)) ||
    (isIndex && /refreezing|roughness_length|turbulent_exchange_coeff/.test(name)) ||
    (name === "land_cover.plant_height" && !config.evapotranspiration?.enabled)
  );
}

function faultsOf({ peer, variable, error, missing }, config) {
  const { name } = peer;
  const faults = Object.entries(peer)
    .filter(([key, value]) => (value ?? undefined) !== variable[key])
    .map(([key, value]) => `${name} has the ${key} ${variable[key]}, not ${value}`);
  if (isKnownToDiffer(name, config)) return faults;
  const [, limit] = LIMITS.find(([names]) => names.test(name));
  if (!(error <= limit)) faults.push(`${name} differs by ${error.toFixed(3)}%`);
  if (missing > MISSING_LIMIT) faults.push(`${name} is missing elsewhere (${missing}%)`);
  return faults;
}

describePython("every state variable, with compat, against openAMUNDSEN", () => {
  const root = scratchFolder();
  const cases = CASES.map((setup, index) => [setup.name, setup, join(root, String(index))]);

  beforeAll(() => {
    for (const [, setup, folder] of cases) writeCase(folder, setup);
    const script = fileURLToPath(new URL("options-run.py", import.meta.url));
    python.run([script, ...cases.map(([, , folder]) => folder)]);
  }, 600_000);

  const compareAll = (options) => () =>
    it.each(cases)("%s", async (_, setup, folder) => {
      const rows = await compareCase(folder, setup, options);
      expect(rows.length).toBeGreaterThan(70);
      expect(rows.flatMap((row) => faultsOf(row, setup.config))).toEqual([]);
    });
  describe("on the reference", compareAll({ backend: "cpu" }));
  describe("in WebAssembly", compareAll({ backend: "wasm" }));
  describeGpu("on the GPU", compareAll({ backend: "gpu", gpu }));
});
