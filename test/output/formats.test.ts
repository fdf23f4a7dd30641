import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { describe, expect, it } from "vitest";
import { openNetcdf } from "../../src/formats/netcdf/reader.js";
import { withChecksum } from "../../src/formats/netcdf/writer-hdf5.js";
import { openFileSink } from "../../src/node/sinks/open.js";
import { exportResults } from "../../src/output/index.js";
import { createMemorySink } from "../../src/output/memory.js";
import {
  cellsIn,
  feed,
  feedGrids,
  feedSeries,
  grid,
  GRID_VARIABLES,
  gridValues,
  isInRoi,
  pairsIn,
  pairsOf,
  setUp,
  temporaryFolder,
  valueAt,
} from "./fixture.js";

async function written(output, settings = {}, change = {}, run = feed) {
  const { config, context, plan } = setUp(output, { results_dir: temporaryFolder(), ...settings });
  Object.assign(context, change);
  const paths = await run(await openFileSink(config, context), context);
  const files = new Map(paths.map((path) => [basename(path), new Uint8Array(readFileSync(path))]));
  return { files, plan, config, context };
}

// The reader is the HDF5 library itself, so it knows nothing of the writer.
const open = (files, name) => openNetcdf(files.get(name), name);

function expectGrids(file, plan, cells = pairsIn(grid)) {
  for (const output of plan.grids) {
    const expected = output.events.flatMap((event) => [...gridValues(output, event, cells)]);
    expect([...file.variables.get(output.name).read()]).toEqual(expected);
  }
}

const TILES = [
  { row: 3, column: 0, rows: 2, columns: 7 },
  { row: 0, column: 3, rows: 3, columns: 4 },
  { row: 0, column: 0, rows: 3, columns: 3 },
];

describe("NetCDF", () => {
  it("has Jenkins's own test value as a checksum", () => {
    const bytes = withChecksum(new TextEncoder().encode("Four score and seven years ago"));
    expect(new DataView(bytes.buffer).getUint32(30, true)).toBe(0x17770551);
  });

  it.each([false, true])("holds the grids with their axes (compress: %s)", async (compress) => {
    const { files, plan, config } = await written(
      { grids: { compress, variables: GRID_VARIABLES } },
      {},
      { chunkSide: 3 },
    );
    const file = await open(files, "output_grids.nc");
    expectGrids(file, plan);
    expect(file.variables.get("soil_temp").dimensions).toEqual(["time2", "soil_layer", "y", "x"]);
    expect([...file.variables.get("time1_bounds").read()]).toEqual([0, 18, 18, 42, 42, 66, 66, 90]);
    expect(file.variables.get("y").read()[0]).toBe(5_190_450);
    expect(file.attributes).toMatchObject({ firn_version: "1.2.3", firn_adapter: "test adapter" });
    expect(JSON.parse(file.attributes.firn_configuration)).toEqual(config);
  });

  it("holds series that span chunks, thousands of points and a long configuration", async () => {
    const points = Array.from({ length: 4500 }, (_, i) => ({
      x: 640_050 + (i % 600),
      y: 5_190_250,
    }));
    const { files, plan, config } = await written(
      { timeseries: { points } },
      { end_date: "2020-02-03 00:00" },
    );
    const file = await open(files, "output_timeseries.nc");
    const expected = Float64Array.from({ length: 17 * 4501 }, (_, i) => {
      const { row, column } = plan.points[i % 4501];
      return valueAt(Math.floor(i / 4501), 0, row, column);
    });
    expect(file.variables.get("swe").read()).toEqual(expected);
    expect(file.variables.get("point").texts()).toEqual(plan.points.map(({ name }) => name));
    expect(JSON.parse(file.attributes.firn_configuration)).toEqual(config);
  });

  it("finds each of thousands of chunks", async () => {
    const output = { grids: { variables: [{ var: "snow.swe" }] } };
    const { files, plan } = await written(output, { timestep: "30min" }, { chunkSide: 1 });
    expectGrids(await open(files, "output_grids.nc"), plan);
  });

  it.each([
    ["grid", "window"],
    ["grid", "cells"],
    ["roi_pixel", "window"],
    ["roi_pixel", "cells"],
  ])("puts the layout %s together from tiles given by %s", async (layout, kind) => {
    const inTiles = async (sink, context) => {
      await feedSeries(sink, context);
      for (const tile of TILES) {
        const cells = cellsIn(tile);
        await feedGrids(
          context.plan,
          kind === "cells" ? pairsOf(cells) : pairsIn(tile),
          (output, event, values) =>
            kind === "cells"
              ? sink.writeGrid(output, event, cells, values)
              : sink.writeWindow(output, event, tile, values),
        );
      }
      return sink.finish();
    };
    const { files, plan } = await written(
      { grids: { layout, variables: GRID_VARIABLES } },
      {},
      { chunkSide: 2 },
      inTiles,
    );
    const stored = pairsIn(grid).filter((cell) => layout === "grid" || isInRoi(...cell));
    expectGrids(await open(files, "output_grids.nc"), plan, stored);
  });
});

describe("CSV and rasters", () => {
  it("have openAMUNDSEN's names and columns, and stay in the results folder", async () => {
    const timeseries = { format: "csv", points: [{ x: 640_150, y: 5_190_450, name: "../up" }] };
    const { files } = await written({
      timeseries,
      grids: { format: "ascii", variables: GRID_VARIABLES },
    });
    expect([...files.keys()]).toEqual(
      expect.arrayContaining([
        "output_provenance.json",
        "point__._up.csv",
        "swe_2020-01-31T0000_2020-01-31T1800.asc",
        "soil_temp_3_2020-01-31T1800.asc",
        "num_layers_2020-02-01T0000.asc",
      ]),
    );
    expect(new TextDecoder().decode(files.get("point_hut.csv")).split("\n", 3)).toEqual([
      "time,temp,swe,soil_temp0,soil_temp1,soil_temp2,soil_temp3",
      "2020-01-30 00:00:00,11,11,11,111,211,311",
      "2020-01-30 06:00:00,1011,1011,1011,1111,1211,1311",
    ]);
  });

  it("refuse two points that would share a file", async () => {
    const timeseries = { format: "csv", points: [{ x: 640_150, y: 5_190_450, name: "HUT" }] };
    await expect(written({ timeseries })).rejects.toThrow(/both the points hut and HUT/);
  });
});

describe("results in memory", () => {
  it.each([
    ["netcdf", "netcdf", "grid"],
    ["netcdf", "netcdf", "roi_pixel"],
    ["csv", "geotiff", "grid"],
  ])("export the bytes of the files: %s, %s, %s", async (series, grids, layout) => {
    const output = {
      timeseries: { format: series },
      grids: { format: grids, layout, variables: GRID_VARIABLES },
    };
    const { files, config, context } = await written(output);
    const sink = await createMemorySink(config, context);
    expect(await feed(sink, context)).toEqual([]);
    expect(await exportResults(sink.results, { series, grids })).toEqual(files);
  });

  it("export what an unfinished run has done", async () => {
    const { config, context } = setUp();
    const sink = await createMemorySink(config, context);
    await feedSeries(sink, context, 3);
    const file = await open(
      await exportResults(sink.results, { series: "netcdf" }),
      "output_timeseries.nc",
    );
    expect([...file.variables.get("swe").read()]).toEqual([11, 1011, 2011]);
  });

  it("are kept beside files when only one part asks for memory", async () => {
    const output = { grids: { format: "memory", variables: GRID_VARIABLES } };
    const { config, context, plan } = setUp(output, { results_dir: temporaryFolder() });
    const sink = await openFileSink(config, context);
    expect((await feed(sink, context)).map((path) => basename(path))).toEqual([
      "output_timeseries.nc",
    ]);
    const soil = plan.grids[2];
    expect(sink.results.grids.get("soil_temp").values).toEqual([
      gridValues(soil, soil.events[0], pairsIn(grid)),
    ]);
  });
});
