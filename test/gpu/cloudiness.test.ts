// Cloudiness where the radiation sensors do not reach.
import { describe, expect, test } from "vitest";
import { createModel, memoryFiles } from "../../src/index.js";
import { arrangeCells } from "../../src/model/cell-set.js";
import { Simulation } from "../../src/model/simulation.js";
import { describeGpu, gpu } from "../gpu.js";

const [WEST, SOUTH] = [600_000, 5_170_000];
const DEM = `ncols 4\nnrows 1\nxllcorner ${WEST}\nyllcorner ${SOUTH}\ncellsize 100\n1000 1000 1000 1000\n`;
const TIMES = ["2021-03-01 12:00", "2021-03-01 13:00"];

/** At the centre of a column's cell. */
const stationIn = (column, shortwave?) => ({
  id: `column${column}`,
  x: WEST + 100 * column + 50,
  y: SOUTH + 50,
  altitude: 1000,
  times: TIMES,
  columns: {
    temp: [270, 270],
    precip: [0, 0],
    rel_hum: [50, 50],
    wind_speed: [2, 2],
    ...(shortwave && { sw_in: shortwave }),
  },
});

function modelOf(stations, interpolation, options) {
  const config = {
    domain: "row",
    start_date: TIMES[0],
    end_date: TIMES[1],
    resolution: 100,
    crs: "epsg:32632",
    timezone: 1,
    input_data: { grids: { dir: "." }, meteo: { format: "memory", bounds: "global" } },
    meteo: { interpolation },
    output_data: { timeseries: { add_default_points: false } },
  };
  const files = memoryFiles({ "dem_row_100.asc": DEM });
  const watch = ["meteo.sw_in"];
  return createModel(config, { files, stations, watch, report: () => {}, ...options });
}

function checkFallback(options) {
  const stations = [stationIn(0, [100, 120]), stationIn(1, [200, 280]), stationIn(3)];
  test("a cell whose nearest stations have none takes the mean of all, in a tile too", async () => {
    const model = modelOf(stations, { nearest_stations: 1 }, options);
    await model.initialize();
    const { scene, cells } = model.simulation;
    const rows = [];
    const whole = await Simulation.create(scene, cells, {
      gpu: options.gpu,
      watch: ["meteo.sw_in"],
      onDomain: (step, values) => void (rows[step] = values),
    });
    const tile = await Simulation.create(
      scene,
      await arrangeCells(scene, cells.region, new Int32Array()),
      { gpu: options.gpu, watch: ["meteo.sw_in"], domainAt: (step) => rows[step] },
    );
    // The ground is level, so all cells have the sensors' clear sky.
    for (const [step, mean] of [150, 200].entries()) {
      await whole.advance(step + 1);
      await tile.advance(step + 1);
      const shortwave = await whole.read("meteo.sw_in");
      expect(shortwave[0]).toBeCloseTo(stations[0].columns.sw_in[step], 2);
      expect(shortwave[3]).toBeCloseTo(mean, 2);
      expect(await tile.read("meteo.sw_in")).toEqual(shortwave);
    }
    whole.dispose();
    tile.dispose();
    await model.dispose();
  });
}

describe("cloudiness on the reference", () => checkFallback({ backend: "cpu" }));
describeGpu("cloudiness on the GPU", () => checkFallback({ gpu }));

describe("shortwave that is measured only off the DEM", () => {
  const stations = [stationIn(0), stationIn(9, [100, 120])];

  test("is said to give way to humidity", async () => {
    const warnings = [];
    const model = modelOf(stations, {}, { backend: "cpu", report: (text) => warnings.push(text) });
    await model.initialize();
    await model.dispose();
    expect(warnings.join("\n")).toMatch(/off the DEM.*from humidity/);
  });

  test("is refused where nothing else may give cloudiness", async () => {
    const model = modelOf(stations, { cloudiness: { allow_fallback: false } }, { backend: "cpu" });
    await expect(model.initialize()).rejects.toThrow(/off the DEM/);
  });
});
