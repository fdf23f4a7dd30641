import { describe, expect, it } from "vitest";
import { parseConfig } from "../../src/index.js";
import { CHANGES, OPTION_EFFECTS } from "./option-effects.js";
import { gridFile, gridPath, valleyConfig, valleyFiles, valleyModel, withKeys } from "./valley.js";

/** Days with snow, rain and thaw, across the start of a month. */
const DAYS = ["2021-03-29", "2021-04-03"];
const files = {
  ...valleyFiles(...DAYS),
  [gridPath("roi")]: gridFile((row, column) => Number((row + 2 * column) % 4 === 0)),
};

/** The mean of each variable over all steps and cells where it has a value. */
async function meansOf(config, names) {
  const variables = [...new Set(names)].map((name) => ({ var: name, name }));
  const model = valleyModel(
    withKeys(config, {
      "output_data.timeseries.add_default_points": false,
      "output_data.grids": { format: "memory", layout: "roi_pixel", variables },
    }),
    files,
    { watch: [] },
  );
  await model.run();
  const meanOf = (name) => {
    const values = model.results.grids.get(name).values.flatMap((frame) => [...frame]);
    const present = values.filter((value) => !Number.isNaN(value));
    return present.reduce((sum, value) => sum + value, 0) / present.length;
  };
  return Object.fromEntries(names.map((name) => [name, meanOf(name)]));
}

describe("each option takes effect", () => {
  for (const [keys, rows] of OPTION_EFFECTS) {
    const config = valleyConfig(...DAYS, keys);
    const names = rows.map(([, , name]) => name);
    let before;
    it.each(rows)("%s", async (key, value, name, direction) => {
      before ??= await meansOf(config, names);
      const after = await meansOf(withKeys(config, { [key]: value }), [name]);
      const sign = Math.sign(after[name] - before[name]);
      if (direction === CHANGES) expect(Math.abs(sign)).toBe(1);
      else expect(sign).toBe(direction);
    });
  }

  it("and none of a process is left without a test", () => {
    const leaves = (value, path) =>
      value?.constructor === Object
        ? Object.entries(value).flatMap(([key, inner]) => leaves(inner, `${path}.${key}`))
        : [path];
    const config = parseConfig(valleyConfig(...DAYS));
    const tested = OPTION_EFFECTS.flatMap(([, rows]) => rows.map(([key]) => key));
    const untested = ["meteo", "snow", "soil", "canopy", "evapotranspiration"]
      .flatMap((section) => leaves(config[section], section))
      .filter((key) => !tested.includes(key));
    expect(untested).toEqual([
      // In inputs.test.ts.
      "meteo.interpolation.cloudiness.allow_fallback",
      // Without effect, as the manual says.
      "meteo.radiation.num_shadow_sweeps",
      "meteo.radiation.shadows_downsampling_factor",
      // All of its section depends on it.
      "evapotranspiration.enabled",
    ]);
  });
});
