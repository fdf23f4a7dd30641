// The options whose result can be worked out by hand, and those that need other input.
import { describe, expect, it } from "vitest";
import { openness, parseConfigText } from "../../src/index.js";
import {
  CELLS,
  COLUMNS,
  editRecords,
  gridFile,
  gridPath,
  heightAt,
  iceAt,
  RESOLUTION,
  ROWS,
  STATIONS,
  valleyConfig,
  valleyFiles,
  valleyModel,
} from "./valley.js";

const DAYS = ["2021-03-29", "2021-03-30"];
const files = valleyFiles(...DAYS, STATIONS.slice(0, 3));
const NOON = 5;
const perCell = (valueAt) =>
  Array.from({ length: CELLS }, (_, cell) => valueAt(Math.floor(cell / COLUMNS), cell % COLUMNS));
const near = (values, digits) => Array.from(values, (value) => expect.closeTo(value, digits));
const withColumns = (columns) => editRecords(files, (row) => ({ ...row, ...columns }));

/** A model after some steps, with `read` for plain arrays and with its `warnings`. */
async function after(steps, keys = {}, setup = files) {
  const warnings = [];
  const report = (message) => warnings.push(message);
  const model = valleyModel(valleyConfig(...DAYS, keys), setup, { report });
  await model.run({ steps });
  return { model, warnings, read: async (name) => [...(await model.get(name))] };
}

describe("a gauge's catch of snow at -10 °C and 4 m s-1", () => {
  const snowy = withColumns({ temp: 263.15, precip: 1, wind_speed: 4, rel_hum: 90 });
  // Goodison et al. (1998) for wind at the gauge, and Kochendorfer et al. (2017) for wind at 10 m.
  const wmo = (gauge, percent) => ["wmo", gauge, 2, percent / 100];
  const kochendorfer = (gauge, a, b, c) => [
    "kochendorfer",
    gauge,
    10,
    Math.exp(-a * 4 * (1 - Math.atan(-10 * b) + c)),
  ];
  it.each([
    wmo("hellmann", 100 + 1.13 * 16 - 19.45 * 4),
    wmo("nipher", 100 - 0.44 * 16 - 1.98 * 4),
    wmo("tretyakov", 103.11 - 8.67 * 4 - 0.3 * 10),
    wmo("us_sh", Math.exp(4.61 - 0.04 * 4 ** 1.75)),
    wmo("us_unsh", Math.exp(4.61 - 0.16 * 4 ** 1.28)),
    kochendorfer("us_un", 0.045, 1.21, 0.66),
    kochendorfer("all_sa", 0.03, 1.04, 0.57),
    kochendorfer("nor_sa", 0.05, 0.66, 0.23),
    kochendorfer("us_sa", 0.03, 1.06, 0.63),
    kochendorfer("us_da", 0.021, 0.74, 0.66),
    kochendorfer("us_bda", 0.01, 0.48, 0.51),
    kochendorfer("us_sdfir", 0.004, 0, 0),
  ])("%s %s", async (method, gauge, windHeight, caught) => {
    const keys = {
      "meteo.precipitation_correction": [{ method, gauge }],
      "meteo.measurement_height.wind": windHeight,
    };
    const { read } = await after(2, keys, snowy);
    expect((await read("meteo.precip"))[40]).toBeCloseTo(3 / caught, 6);
  });
});

describe("weather", () => {
  it("takes measured longwave where there is some", async () => {
    const measured = editRecords(files, (row) => ({
      ...row,
      temp: 270,
      lw_in: row.date < DAYS[1] ? 250 : "",
    }));
    const open = { [gridPath("svf")]: gridFile(() => 1) };
    const { model, read } = await after(NOON, {}, { ...measured, ...open });
    expect(await read("meteo.lw_in")).toEqual(
      near(
        perCell(() => 250),
        3,
      ),
    );

    await model.run();
    const unmeasured = await after(Infinity, {}, { ...withColumns({ temp: 270 }), ...open });
    expect(await read("meteo.lw_in")).toEqual(near(await unmeasured.read("meteo.lw_in"), 6));
  });

  it("takes cloud cover as prescribed", async () => {
    const keys = { "meteo.interpolation.cloudiness.method": "prescribed" };
    const { read } = await after(NOON, keys, withColumns({ cloud_fraction: 50 }));
    // Greuell et al. (1997).
    expect((await read("meteo.cloud_factor"))[0]).toBeCloseTo(1 - 0.233 / 2 - 0.415 / 4, 6);
    expect((await read("meteo.cloud_fraction"))[0]).toBeCloseTo(0.5, 6);
  });

  it("keeps the last cloudiness of the day through the night", async () => {
    const keys = { "meteo.interpolation.cloudiness.clear_sky_fraction_night_method": "constant" };
    const { model, read } = await after(8, keys);
    const evening = await read("meteo.cloud_factor");
    await model.run({ steps: 2 });
    expect(await read("meteo.cloud_factor")).toEqual(evening);
    expect(new Set(evening).size).toBeGreaterThan(1);
  });

  it("falls back from radiation to humidity only if allowed", async () => {
    const dark = withColumns({ sw_in: "" });
    const cloudiness = (settings) => ({ "meteo.interpolation.cloudiness": settings });
    const [fallen, chosen] = [
      await after(NOON, {}, dark),
      await after(NOON, cloudiness({ method: "humidity" })),
    ];
    expect(await fallen.read("meteo.sw_in")).toEqual(await chosen.read("meteo.sw_in"));
    await expect(after(1, cloudiness({ allow_fallback: false }), dark)).rejects.toThrow(/sw_in/);
  });

  it("takes a step's strongest gust", async () => {
    const gusty = editRecords(files, (row) => ({
      ...row,
      wind_speed_gust: row.date.endsWith("11:00") ? 21 : 9,
    }));
    const { read } = await after(NOON, {}, gusty);
    expect(await read("meteo.wind_speed_gust")).toEqual(
      near(
        perCell(() => 21),
        6,
      ),
    );
  });

  it("puts the sun by the clock of simulation_timezone", async () => {
    const steady = withColumns({ temp: 270, rel_hum: 70, precip: 0 });
    const local = await after(NOON, {}, steady);
    const shifted = await after(NOON - 1, { simulation_timezone: -2 }, steady);
    const name = "meteo.dir_in_clearsky";
    expect(await shifted.read(name)).toEqual(near(await local.read(name), 0));
  });

  it("runs alone, without snow", async () => {
    const [alone, full] = [await after(NOON, { "snow.model": "none" }), await after(NOON)];
    for (const name of ["meteo.temp", "meteo.snowfall", "meteo.dir_in_clearsky"])
      expect(await alone.read(name)).toEqual(await full.read(name));
    expect(alone.model.variables.filter(({ name }) => /^(snow|soil)\./.test(name))).toEqual([]);
  });

  it("needs only temperature and precipitation for a temperature index", async () => {
    const sparse = editRecords(files, ({ date }) => ({
      date,
      temp: date < DAYS[1] ? 265 : 277.15,
      precip: date < "2021-03-29 22" ? 1 : 0,
    }));
    const snow = {
      model: "cryolayers",
      melt: { method: "temperature_index", degree_day_factor: 4 },
    };
    const { read } = await after(10, { snow }, sparse);
    expect((await read("snow.melt"))[0]).toBeCloseTo((4 * 4 * 3) / 24, 6);
  });
});

describe("steps where no station reports", () => {
  const gap = editRecords(files, (row) => {
    const hour = (Date.parse(`${row.date}Z`) - Date.parse(DAYS[0])) / 3_600_000;
    return { ...row, temp: hour > 6 && hour < 18 ? "" : 260 + hour / 3 };
  });

  it("are bridged and reported", async () => {
    const { read, warnings } = await after(NOON, {}, gap);
    expect((await read("meteo.temp"))[0]).toBeCloseTo(264, 6);
    expect(warnings.join()).toMatch(/temp/);
  });

  it("stop the run past max_gap, unless the checks are off", async () => {
    const keys = { "input_data.meteo.max_gap": "3h" };
    await expect(after(0, keys, gap)).rejects.toThrow(/temp[^]*2021-03-29 09:00/);
    const unchecked = { ...keys, "input_data.meteo.enable_missing_data_checks": false };
    expect((await (await after(NOON, unchecked, gap)).read("meteo.temp"))[0]).toBeCloseTo(264, 6);
  });
});

describe("grids", () => {
  const WINDOW = { row: 3, column: 4, rows: 4, columns: 6 };

  it("an extended DEM shades a window as the whole valley does, with its stations", async () => {
    const extended = {
      ...files,
      [gridPath("extended-dem")]: files[gridPath("dem")],
      [gridPath("dem")]: gridFile(heightAt, WINDOW),
    };
    const whole = await after(3);
    const part = await after(3, { "input_data.meteo.bounds": "global" }, extended);
    const isInside = perCell((row, column) => row >= 3 && row < 7 && column >= 4 && column < 10);
    const inside = async (name) => (await whole.read(name)).filter((_, cell) => isInside[cell]);
    expect(await part.read("base.svf")).toEqual(near(await inside("base.svf"), 5));
    expect(await part.read("meteo.cloud_factor")).toEqual(
      near(await inside("meteo.cloud_factor"), 1),
    );
  });

  it("a supplied sky view is used as it is", async () => {
    const svf = (row) => 0.5 + row / 32;
    const { read } = await after(0, {}, { ...files, [gridPath("svf")]: gridFile(svf) });
    expect(await read("base.svf")).toEqual(perCell(svf));
  });

  it("the stations' cells can be added to the region", async () => {
    const corner = {
      ...files,
      [gridPath("roi")]: gridFile((row, column) => +(row + column === 0)),
    };
    const countWith = async (isOn) =>
      (await after(0, { extend_roi_with_stations: isOn }, corner)).model.cellCount;
    expect([await countWith(false), await countWith(true)]).toEqual([1, 4]);
  });

  it("openness gives the redistribution factor, which scales snowfall", async () => {
    const settings = { scales: [{ distance: 3000, offset: 1 }], slope: 2, min: 0.6, max: 1.2 };
    const keys = {
      "meteo.precipitation_correction": [{ method: "srf", source: "openness", openness: settings }],
    };
    const { read } = await after(2, keys, withColumns({ temp: 263, precip: 1 }));
    const dem = {
      elevations: perCell(heightAt),
      rows: ROWS,
      columns: COLUMNS,
      resolution: RESOLUTION,
    };
    const snowfall = openness(dem, { radius: 3000, negative: true }).map(
      (angle) => 3 * Math.min(Math.max(2 * (angle - 1), 0.6), 1.2),
    );
    expect(new Set(snowfall).size).toBeGreaterThan(20);
    expect(await read("meteo.snowfall")).toEqual(near(snowfall, 4));
  });

  it("ice starts from its thickness, and firn from its water equivalent", async () => {
    const snow = { model: "cryolayers", cryolayers: { initial_ice: true, initial_firn: true } };
    const { read } = await after(0, { snow });
    expect(await read("snow.swe")).toEqual(
      perCell((row, column) => 900 * iceAt(row, column) + (heightAt(row, column) > 2700 ? 300 : 0)),
    );
    expect((await read("snow.thickness")).slice(3 * CELLS)).toEqual(near(perCell(iceAt), 9));
  });

  it("land cover that is unknown, or water with a dual coefficient, is reported", async () => {
    const keys = {
      "evapotranspiration.enabled": true,
      "land_cover.classes.1.crop_coefficient_type": "dual",
    };
    const { read, warnings } = await after(NOON, keys);
    expect(warnings.join("\n")).toMatch(
      /Land cover (1[345], ){2}1[345] is not in[^]*taken as single/,
    );
    const totals = await read("evapotranspiration.evapotranspiration");
    expect(totals.filter(Number.isNaN)).toHaveLength(3 * ROWS);
  });
});

it("runs the older spellings as it does today's", async () => {
  const text = (step, period, wind, day, night, scheme) => `
domain: valley
start_date: 2021-03-29
end_date: 2021-03-30
resolution: 1000
timestep: ${step}
crs: "epsg:32632"
timezone: 1
numba_threads: 2
liveview: { blit: false }
input_data: { grids: { dir: grids }, meteo: { dir: meteo, format: csv } }
output_data:
  timeseries: { format: memory, write_freq: ${period} }
  grids: { format: memory, variables: [{ var: snow.swe, freq: ${period}, agg: mean }] }
snow: { model: ${scheme}, snow_cover_fraction_depth_scale: 1.e-6 }
land_cover: { classes: { 2: { is_sealed: true, rooting_depth: .nan } } }
meteo:
  interpolation:
    ${wind}: { extrapolate: true }
    cloudiness: { ${day}: clear_sky_fraction, ${night}: constant }
`;
  const [older, newer] = [
    text("3H", "M", "wind_speed", "day_method", "night_method", "layers"),
    text("3h", "ME", "wind", "method", "clear_sky_fraction_night_method", "multilayer"),
  ].map((yaml) => valleyModel(parseConfigText(yaml), files));
  for (const model of [older, newer]) await model.run();
  expect(older.config.meteo.interpolation.wind.extrapolate).toBe(true);
  expect(older.results.series).toEqual(newer.results.series);
  expect(older.results.grids).toEqual(newer.results.grids);
});
