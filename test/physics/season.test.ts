// A year of the demo valley with the default physics: its budgets, and the backends' agreement.
import { describe, expect, test } from "vitest";
import { dailyEto } from "../../src/eto/index.js";
import { describeGpu, gpu } from "../gpu.js";
import { ENERGY_VARIABLES, energyErrors, meanSize, snowMass, waterErrors } from "./budgets.js";
import { CELLS, glacierOf, iceOf, LAND, largest, mean, once, runValley } from "./valley.js";
import { sum, valleyFiles, worst } from "./valley.js";

/** Of a cell's precipitation. */
const WATER_LIMIT = 1e-4;
/** W m-2. */
const ENERGY_LIMIT = 0.1;

const files = valleyFiles();
const cryolayers = { initial_ice: true, initial_firn: true };
const GLACIERS = { snow: { model: "cryolayers", cryolayers }, glaciers: { enabled: true } };
const melt = { method: "enhanced_temperature_index", degree_day_factor: 2, albedo_factor: 0.2 };
const SLOW_MELT = { method: "temperature_index", degree_day_factor: 0.01 };
const INDEX = { ...GLACIERS, timestep: "3h", snow: { ...GLACIERS.snow, melt } };
const WATER = ["meteo.snowfall", "meteo.rainfall", "snow.sublimation", "snow.runoff", "snow.swe"];

const runsOn = (options) => ({
  multilayer: once(() => runValley({ ...LAND, end_date: "2021-07-31" }, { files, ...options })),
  cryolayers: once(() => runValley({ ...LAND, ...GLACIERS }, { files, ...options })),
  index: once(() => runValley(INDEX, { files, ...options, record: WATER })),
});
const [onReference, onGpu, inWasm] = [{}, { gpu }, { backend: "wasm" }].map(runsOn);

const worstWater = (run, store) => worst(CELLS.map((cell) => waterErrors(run, cell)[store] ?? 0));

/** What each glacier gained beyond its balance, as a share of its precipitation. */
const glacierErrors = (run) =>
  [1, 2].map((glacier) => {
    const cells = CELLS.filter((cell) => glacierOf(cell) === glacier);
    const flow = (name) => sum(cells.map((cell) => sum(run.of(name, cell))));
    const gain = sum(cells.map((cell) => snowMass(run.end, cell) - snowMass(run.start, cell)));
    const precip = flow("meteo.snowfall") + flow("meteo.rainfall");
    return (gain - precip + flow("snow.sublimation") + flow("snow.runoff")) / precip;
  });

function worstEnergy(run) {
  const errors = CELLS.map((cell) => energyErrors(run, cell));
  const daily = (values) =>
    Array.from({ length: values.length / 24 }, (_, day) =>
      mean(values.slice(24 * day, 24 * day + 24)),
    );
  return {
    surface: largest(errors.map(({ surface }) => meanSize(surface))),
    snow: largest(errors.map(({ snow }) => meanSize(snow))),
    // Freezing soil's temperature trails its enthalpy by a step or two, so this goes by days.
    soil: largest(errors.map(({ soil }) => meanSize(daily(soil)))),
  };
}

const budgets = (runs) => () => {
  test.each(Object.keys(runs))("%s: every store of every cell keeps its water", async (name) => {
    const { early: run } = await runs[name]();
    for (const store of ["cell", "snow", "canopy", "soil", "sealed"])
      expect(worstWater(run, store), store).toBeLessThan(WATER_LIMIT);
  });

  test("the season has snow that melts out, forests that hold it and soil that freezes", async () => {
    const run = await runs.multilayer();
    const peak = (name) => CELLS.map((cell) => largest(run.of(name, cell)) || 0);
    expect(Math.min(...peak("snow.swe"))).toBeGreaterThan(50);
    expect(CELLS.filter((cell) => snowMass(run.end, cell) === 0).length).toBeGreaterThan(8);
    expect(largest(peak("snow.canopy_intercepted_load"))).toBeGreaterThan(10);
    expect(largest(peak("soil.frac_frozen_moisture_content"))).toBeGreaterThan(0.1);
    expect(largest(peak("evapotranspiration.sealed_interception"))).toBeGreaterThan(0.9);
  });

  test("surface, snow and soil keep their energy", async () => {
    for (const [part, error] of Object.entries(worstEnergy(await runs.multilayer())))
      expect(error, part).toBeLessThan(ENERGY_LIMIT);
  });

  test("snow loses the vapour that the surface's latent heat pays for", async () => {
    const run = await runs.multilayer();
    for (const cell of CELLS) {
      const [swe, flux] = [run.of("snow.swe", cell), run.of("surface.moisture_flux", cell)];
      const lost = run.of("snow.sublimation", cell);
      expect(
        worst(lost.map((mass, step) => (swe[step] > 0 ? mass + 3600 * flux[step] : 0))),
      ).toBeLessThan(1e-5);
    }
  });

  test("no snow is left on a surface above 0 °C", async () => {
    const run = await runs.multilayer();
    const warmest = CELLS.map((cell) => {
      const swe = run.of("snow.swe", cell);
      return largest(run.of("surface.temp", cell).filter((_, step) => swe[step] > 0));
    });
    expect(largest(warmest)).toBeLessThan(273.16);
  });

  test("the dew point stays at or below the air's temperature, in forests too", async () => {
    const run = await runs.multilayer();
    for (const cell of CELLS) {
      const temp = run.of("meteo.temp", cell);
      const excess = run.of("meteo.dew_point_temp", cell).map((dew, step) => dew - temp[step]);
      expect(largest(excess)).toBeLessThan(1e-3);
    }
  });

  test.each(["cryolayers", "index"])("%s: delta-h moves ice and makes none", async (name) => {
    const run = await runs[name]();
    const moved = CELLS.map((cell) => snowMass(run.end, cell) - snowMass(run.early.end, cell));
    expect(worst(moved)).toBeGreaterThan(100);
    expect(worst(moved.filter((_, cell) => iceOf(cell) < 10))).toBeLessThan(5);
    expect(worst(glacierErrors(run))).toBeLessThan(WATER_LIMIT);
  });

  test("daily reference evapotranspiration is that of the station method", async () => {
    const run = await runs.multilayer();
    const errors = [];
    for (const cell of [0, 3, 11]) {
      // Where FAO-56 eq. 7 has the pressure that the cell has in the standard atmosphere.
      const pressure = run.start["meteo.atmos_press"][0][cell];
      const altitude = (293 / 0.0065) * (1 - (pressure / 101_300) ** (1 / 5.26));
      const station = { latitude: 46.72, altitude, windHeight: 10 };
      for (let first = 0; first < run.stepCount; first += 24 * 5) {
        const day = (name) => run.of(name, cell).slice(first, first + 24);
        const megajoules = (name) => sum(day(name)) * 3600e-6;
        const { eto } = dailyEto(station, new Date(run.times[first]).toISOString().slice(0, 10), {
          tempMin: Math.min(...day("meteo.temp")) - 273.15,
          tempMax: Math.max(...day("meteo.temp")) - 273.15,
          vaporPressure: mean(day("meteo.vap_press")) / 1000,
          windSpeed: mean(day("meteo.wind_speed")),
          shortwave: megajoules("meteo.sw_in"),
          // FAO-56 eq. 37 then gives the cell's own clear sky.
          extraterrestrial: megajoules("meteo.sw_in_clearsky") / (0.75 + 2e-5 * altitude),
        });
        errors.push(sum(day("evapotranspiration.et_ref_daily")) - Math.max(eto, 0));
      }
    }
    // FAO-56 rounds the Stefan-Boltzmann constant by 0.1%, of a longwave loss below 4 mm.
    expect(worst(errors)).toBeLessThan(0.004);
  });
};

describe("on the reference", budgets(onReference));
describeGpu("on the GPU", budgets(onGpu));
describe("in WebAssembly", budgets(inWasm));

describe("the same budgets stay open with", () => {
  const winter = { end_date: "2021-01-31" };

  test.each([
    ["staleTurbulentFluxes", "surface"],
    ["unbalancedSnowHeat", "snow"],
    ["unbalancedSoilHeat", "soil"],
    ["lowerBoundaryInSnow", "snow"],
  ])("%s", async (name, part) => {
    const compat = [name];
    const run = await runValley({ ...winter, compat }, { files, record: ENERGY_VARIABLES });
    expect(worstEnergy(run)[part]).toBeGreaterThan(ENERGY_LIMIT);
  });

  test("meltBypassesSoil", async () => {
    const settings = { ...LAND, timestep: "D", end_date: "2021-07-31" };
    const run = await runValley({ ...settings, compat: ["meltBypassesSoil"] }, { files });
    expect(worstWater(run, "soil")).toBeGreaterThan(0.1);
    expect(worstWater(run, "sealed")).toBeGreaterThan(0.1);
  });

  test("glacierDensityMismatch, for ice too thin to flow", async () => {
    const settings = { ...INDEX, timestep: "D", snow: { ...INDEX.snow, melt: SLOW_MELT } };
    const compat = ["glacierDensityMismatch"];
    const run = await runValley({ ...settings, compat }, { files, record: WATER });
    const ice = ({ end }) => end["snow.ice_content"][3][CELLS.find((cell) => iceOf(cell) === 0.4)];
    expect(ice(run) / ice(run.early)).toBeCloseTo(917 / 900, 3);
    expect(worst(glacierErrors(run))).toBeGreaterThan(WATER_LIMIT);
  });
});

/**
 * A step in f32 errs by some 1e-6 of a quantity's size, and the snow remembers thousands of steps:
 * 1e-4 as a random walk. Thresholds (melt-out, an albedo's renewal, a layer's split) may then fall
 * a step apart, which parts the runs by the quantity's whole size for a moment. So most values must
 * agree closely, and the mean difference must leave room for one such step in a thousand.
 */
const [CLOSE, CLOSE_SHARE, MEAN_LIMIT] = [1e-3, 0.99, 1e-3];

const agreement = (runs) => () => {
  test.each(["multilayer", "cryolayers"])("%s", async (scheme) => {
    const [expected, actual] = [await onReference[scheme](), await runs[scheme]()];
    const faults = [];
    const compare = (name, wanted, got) => {
      const offset = expected.series.get(name)?.variable.unit === "K" ? 273.15 : 0;
      const size = worst(wanted.filter(Number.isFinite).map((value) => value - offset));
      let [far, total] = [0, 0];
      for (let step = 0; step < wanted.length; step++) {
        if (wanted[step] === got[step] || (Number.isNaN(wanted[step]) && Number.isNaN(got[step])))
          continue;
        const error = Math.abs(got[step] - wanted[step]) / size;
        if (!(error <= CLOSE)) far++;
        total += error >= 0 ? error : 1;
      }
      const [farShare, meanError] = [far / wanted.length, total / wanted.length];
      if (farShare > 1 - CLOSE_SHARE || meanError > MEAN_LIMIT)
        faults.push(`${name}: ${farShare} far, mean ${meanError}`);
    };
    for (const [name, { values }] of expected.series)
      compare(name, values, actual.series.get(name).values);
    for (const name of Object.keys(expected.start))
      compare(name, expected.start[name].flat(), actual.start[name].flat());
    expect(expected.series.size).toBeGreaterThan(80);
    expect(faults).toEqual([]);
  });

  // Beside 600 m of ice, the test above would not see a lost snowpack.
  test.each(["multilayer", "cryolayers", "index"])("%s: each cell's runoff", async (scheme) => {
    const [expected, actual] = [await onReference[scheme](), await runs[scheme]()];
    const runoff = (run, cell) => sum(run.of("snow.runoff", cell));
    const errors = CELLS.map((cell) => runoff(actual, cell) / runoff(expected, cell) - 1);
    expect(worst(errors)).toBeLessThan(CLOSE);
  });
};

describeGpu("the GPU agrees with the reference on every variable", agreement(onGpu));
describe("WebAssembly agrees with the reference on every variable", agreement(inWasm));
