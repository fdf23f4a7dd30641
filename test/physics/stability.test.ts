// Long and short steps, thin layers and extreme weather.
import { describe, expect, test } from "vitest";
import { describeGpu, gpu } from "../gpu.js";
import { ENERGY_VARIABLES, energyErrors, meanSize, waterErrors } from "./budgets.js";
import { CELLS, finish, GRID, LAND, largest, mean, once, PLACES, runValley } from "./valley.js";
import { smallest, valleyFiles, valleyModel, worst } from "./valley.js";

const files = valleyFiles({ startDate: "2020-10-01", endDate: "2021-06-30" });
const input_data = {
  grids: { dir: "grids" },
  meteo: { dir: "meteo", format: "csv", aggregate_when_downsampling: true },
};
const season = (settings, options) =>
  runValley({ input_data, ...settings }, { files, record: ENERGY_VARIABLES, ...options });

/** The largest swing that reverses on each of five steps in a row. */
function zigzag(values) {
  let swing = 0;
  for (let last = 5; last < values.length; last++) {
    const changes = [0, 1, 2, 3, 4].map(
      (k) => (values[last - k] - values[last - k - 1]) * (-1) ** k,
    );
    swing = Math.max(swing, Math.min(...changes), -Math.max(...changes));
  }
  return swing;
}

/** K. Sun and cloud alone make the surface zigzag by up to 2 K; the layers below must damp that. */
const ZIGZAG_LIMIT = 2;

function expectSmooth(run) {
  for (const cell of CELLS) {
    const coldest = smallest(run.of("surface.temp", cell));
    expect(coldest).toBeGreaterThan(233);
    const warmest = largest(run.of("surface.temp", cell));
    expect(warmest).toBeLessThan(323);
    for (const name of ["snow.temp", "soil.temp"]) {
      const temps = run.of(name, cell);
      // Conduction makes no new extreme, though snow may fall a little colder than the surface.
      expect(smallest(temps), name).toBeGreaterThan(coldest - 1);
      expect(largest(temps), name).toBeLessThan(Math.max(warmest, 285) + 1);
      expect(zigzag(temps), name).toBeLessThan(ZIGZAG_LIMIT);
    }
    const { surface, snow, soil } = energyErrors(run, cell);
    expect(worst([meanSize(surface), meanSize(snow), mean(soil)])).toBeLessThan(0.1);
    expect(Math.abs(waterErrors(run, cell).cell)).toBeLessThan(1e-4);
  }
}

describe("the length of a step", () => {
  const hourly = once(() => season({}));
  const meanOf = (run, name) => mean(CELLS.map((cell) => mean(run.of(name, cell))));

  // A day's mean weather knows no midday melt and no night's crust, so it gets more room.
  test.each([
    ["3h", 0.05, 0.5],
    ["6h", 0.05, 0.5],
    ["D", 0.1, 1.5],
  ])("%s is smooth, and near hourly steps", async (timestep, massShare, kelvin) => {
    const [run, expected] = [await season({ timestep }), await hourly()];
    expectSmooth(run);
    for (const name of ["snow.swe", "snow.depth"])
      expect(Math.abs(meanOf(run, name) / meanOf(expected, name) - 1)).toBeLessThan(massShare);
    for (const name of ["surface.temp", "soil.temp"])
      expect(Math.abs(meanOf(run, name) - meanOf(expected, name))).toBeLessThan(kelvin);
  });

  test("10min is smooth, and near hourly steps", async () => {
    // Each hourly record becomes six, with a sixth of its precipitation.
    const finer = (text) => {
      const [header, ...rows] = text.trim().split("\n");
      const parts = rows.flatMap((row) => {
        const [date, temp, precip, ...rest] = row.split(",");
        const end = Date.parse(`${date.replace(" ", "T")}Z`);
        const stamps = [5, 4, 3, 2, 1, 0].map((k) => new Date(end - k * 600_000).toISOString());
        return stamps.map((stamp) => [stamp.slice(0, 16), temp, precip / 6, ...rest].join(","));
      });
      return [header, ...parts].join("\n");
    };
    const spring = valleyFiles({ startDate: "2021-03-20", endDate: "2021-05-20" });
    const fine = { ...spring };
    for (const [path, text] of Object.entries(spring))
      if (/^meteo\/(?!stations)/.test(path)) fine[path] = finer(text);
    const run = await season({ timestep: "10min" }, { files: fine });
    const expected = await season({}, { files: spring });
    expectSmooth(run);
    expect(meanOf(expected, "snow.swe")).toBeGreaterThan(10);
    expect(Math.abs(meanOf(run, "snow.swe") / meanOf(expected, "snow.swe") - 1)).toBeLessThan(0.05);
    expect(Math.abs(meanOf(run, "soil.temp") - meanOf(expected, "soil.temp"))).toBeLessThan(0.5);
  });

  test.each([
    ["a thin top layer of soil", { soil: { thickness: [0.01, 0.1, 0.4, 0.8] } }],
    ["a thin top layer of snow", { snow: { min_thickness: [0.02, 0.2, 0.4] } }],
  ])("%s is smooth, and changes little", async (_, settings) => {
    const [run, expected] = [await season(settings), await hourly()];
    expectSmooth(run);
    expect(Math.abs(meanOf(run, "snow.swe") / meanOf(expected, "snow.swe") - 1)).toBeLessThan(0.02);
  });

  test("thin layers throughout are smooth over 6 hours", async () => {
    const snow = { min_thickness: [0.01, 0.05, 0.2] };
    const soil = { thickness: [0.01, 0.02, 0.04, 0.8] };
    expectSmooth(await season({ timestep: "6h", snow, soil }));
  });

  test("a day oscillates with explicitSurfaceCoupling", async () => {
    const run = await season({ timestep: "D", compat: ["explicitSurfaceCoupling"] });
    const swings = CELLS.map((cell) => zigzag(run.of("snow.temp", cell)));
    expect(largest(swings)).toBeGreaterThan(5 * ZIGZAG_LIMIT);
  });
});

describeGpu("the length of a step on the GPU", () => {
  test("a day is smooth", async () => expectSmooth(await season({ timestep: "D" }, { gpu })));
});

/** By cell and step: °C, kg m-2 h-1, %, m s-1 and the cloud factor. */
const snowThen = (amount, weather) => (step) => (step < 6 ? [-8, amount / 6, 90, 2, 0.4] : weather);
const EXTREMES = [
  snowThen(0, [20, 0, 30, 0, 1]),
  snowThen(60, [-15, 0, 60, 0, 1]),
  snowThen(0, [-50, 0, 100, 0, 1]),
  snowThen(60, [-50, 0.1, 70, 30, 1]),
  snowThen(0.5, [15, 80, 100, 15, 0.2]),
  snowThen(1e-4, [-30, 1e-7, 10, 10, 1]),
  snowThen(30, [40, 0, 1, 30, 1]),
  snowThen(1, [25, 0, 100, 10, 0]),
  snowThen(300, [-3, 30, 100, 5, 0]),
  snowThen(40, [0, 1, 100, 0, 0]),
  (step) => (step % 2 ? [12, 5, 100, 20, 1] : [-35, 5, 50, 0, 0]),
  (step) => (step % 24 < 6 ? [3, 2, 100, 3, 0.3] : [-25, 0.2, 90, 8, 1]),
];

function weatherAt(_, { stepsDone, simulation }) {
  const hours = simulation.scene.clock.stepSeconds / 3600;
  const grid = (part, convert = (value) => value) => {
    const values = new Float64Array(GRID.rows * GRID.columns);
    PLACES.forEach((place, cell) => (values[place] = convert(EXTREMES[cell](stepsDone)[part])));
    return values;
  };
  return {
    temp: grid(0, (temp) => temp + 273.15),
    precip: grid(1, (rate) => rate * hours),
    rel_hum: grid(2),
    wind_speed: grid(3),
    cloud_factor: grid(4),
  };
}

/** The valley, moved to 79° north. */
const ARCTIC = "+proj=tmerc +lat_0=32 +lon_0=9 +k=0.9996 +x_0=500000 +datum=WGS84 +units=m";
const SUMMER = { start_date: "2021-06-18", end_date: "2021-06-22" };
const SETUPS = {
  "the defaults": { ...SUMMER, ...LAND },
  "polar night, one layer each, dry soil and stability": {
    crs: ARCTIC,
    start_date: "2020-12-18",
    end_date: "2020-12-22",
    meteo: { stability_correction: true },
    snow: { min_thickness: [0.1], liquid_water_content: { method: "mass_fraction", max: 0.1 } },
    soil: { thickness: [0.3], init_moisture_content: 0, init_temp: 260 },
  },
  "daily steps over wet sand": {
    timestep: "D",
    start_date: "2021-05-01",
    end_date: "2021-06-15",
    soil: { sand_fraction: 0.95, clay_fraction: 0.02, init_moisture_content: 1 },
  },
  cryolayers: { ...SUMMER, snow: { model: "cryolayers", cryolayers: { initial_ice: true } } },
};

/** What nature allows, by the end of a variable's name or by its unit. */
const RANGES = [
  [/^snow\.temp K$/, 190, 273.1501],
  [/dew_point_temp K$/, 190, 315],
  [/ K$/, 190, 365],
  [/snow\.density /, 20, 1000],
  [/(albedo|fraction|availability|moisture_content) 1$/, 0, 1.000001],
  [/(sw_in|sw_out|lw_in|lw_out|clearsky) /, 0, 1500],
  [/ W m-2$/, -3e4, 3e4],
  [/snow\.sublimation /, -100, 100],
  [/ (m|kg m-2)$/, 0, 1e6],
  // A glacier, or wet sand that freezes within a thousandth of a kelvin.
  [/heat_cap J K-1 m-2/, 0, 1e12],
  [/./, -1, 1e7],
];
/** Variables that have no value on some ground. */
const OPTIONAL =
  /snow\.(albedo|layer_albedo|density|canopy)|evapotranspiration|land_cover|last_24h/;
const OPTIONAL_IN_CRYOLAYERS = /surface\.(heat_flux|lat_heat_flux|moisture)/;

const extremes = (options) => () => {
  test.each(Object.keys(SETUPS))("%s", async (name) => {
    const callback = { grids: { dir: "grids" }, meteo: { format: "callback" } };
    const settings = { ...SETUPS[name], input_data: callback };
    const run = await finish(valleyModel(settings, { files, ...options, weather: weatherAt }));
    const isCryolayers = run.config.snow.model === "cryolayers";
    const faults = [];
    for (const [name, { variable, values }] of run.series) {
      const [, low, high] = RANGES.find(([pattern]) => pattern.test(`${name} ${variable.unit}`));
      const mayLack = OPTIONAL.test(name) || (isCryolayers && OPTIONAL_IN_CRYOLAYERS.test(name));
      const at = values.findIndex((v) => (Number.isNaN(v) ? !mayLack : v < low || v > high));
      if (at >= 0) faults.push(`${name} is ${values[at]} in cell ${at % CELLS.length}`);
    }
    expect(faults).toEqual([]);
    if (run.config.crs === ARCTIC) expect(largest(run.series.get("meteo.sw_in").values)).toBe(0);
    for (const cell of isCryolayers ? [] : CELLS) {
      const { surface, snow } = energyErrors(run, cell);
      expect(worst([meanSize(surface), meanSize(snow)]), `cell ${cell}`).toBeLessThan(0.1);
    }
  });
};

describe("extreme weather on the reference", extremes({}));
describe("extreme weather in WebAssembly", extremes({ backend: "wasm" }));
describeGpu("extreme weather on the GPU", extremes({ gpu }));
