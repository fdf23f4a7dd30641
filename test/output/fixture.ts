import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { clockOf, parseConfig } from "../../src/config/index.js";
import { planOutputs } from "../../src/output/plan.js";

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "firn-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const grid = {
  rows: 5,
  columns: 7,
  resolution: 100,
  west: 640_000,
  north: 5_190_500,
  crs: "epsg:32632",
};

export const variables = new Map(
  [
    ["meteo.temp", "K", "Air temperature", "air_temperature", 0, false],
    ["snow.swe", "kg m-2", "Snow water equivalent", "surface_snow_amount", 0, false],
    ["soil.temp", "K", "Soil temperature", "soil_temperature", 4, false],
    ["snow.num_layers", "1", "Number of snow layers", undefined, 0, true],
  ].map(([name, unit, longName, standardName, layers, integer]) => [
    name,
    { name, unit, longName, standardName, layers, integer },
  ]),
);

export const stations = [
  { id: "hut", name: "Hut", x: 640_130, y: 5_190_320, altitude: 2000 },
  { id: "corner", name: "Outside the region", x: 640_010, y: 5_190_490, altitude: 2100 },
  { id: "far", name: "Off the grid", x: 600_000, y: 5_190_320, altitude: 900 },
];

export const isInRoi = (row, column) => (row + 2 * column) % 5 !== 0;

/** A whole number that tells every step, layer and cell apart. */
export const valueAt = (step, layer, row, column) => 1000 * step + 100 * layer + 10 * row + column;

export function cellsIn({ row, column, rows, columns }) {
  // Backwards, because a run may keep its cells in any order.
  const cells = Array.from({ length: rows * columns }, (_, i) => [
    row + Math.floor(i / columns),
    column + (i % columns),
  ])
    .filter((cell) => isInRoi(...cell))
    .reverse();
  return {
    rows: Int32Array.from(cells, ([r]) => r),
    columns: Int32Array.from(cells, ([, c]) => c),
  };
}

export function setUp(output_data = {}, settings = {}, report = undefined) {
  const input = {
    domain: "tiny",
    start_date: "2020-01-30",
    end_date: "2020-02-02",
    timestep: "6h",
    resolution: 100,
    crs: grid.crs,
    timezone: 1,
    input_data: { grids: { dir: "grids" }, meteo: { dir: "meteo", format: "csv" } },
    output_data,
    ...settings,
  };
  const config = parseConfig(input);
  const clock = clockOf(config);
  const plan = planOutputs(config, { clock, grid, stations, isInRoi, variables, report });
  const context = {
    plan,
    clock,
    grid,
    cells: cellsIn({ row: 0, column: 0, ...grid }),
    dem: { read: async ({ row, column }) => Float32Array.of(2000 + 10 * row + column) },
    provenance: { version: "1.2.3", adapter: "test adapter" },
  };
  return { input, config, context, plan };
}

const layersOf = ({ layers }) => [...new Array(Math.max(1, layers)).keys()];

/** What a run would give for one event at the cells `[row, column]`. */
export function gridValues({ variable, aggregation }, { firstStep, step }, cells) {
  const factor = aggregation === "sum" ? step - firstStep + 1 : 1;
  const valueOf = (layer, cell) =>
    isInRoi(...cell) ? factor * valueAt((firstStep + step) / 2, layer, ...cell) : NaN;
  return Float32Array.from(
    layersOf(variable).flatMap((layer) => cells.map((cell) => valueOf(layer, cell))),
  );
}

export const pairsOf = (cells) => Array.from(cells.rows, (row, i) => [row, cells.columns[i]]);

export const pairsIn = ({ row = 0, column = 0, rows, columns }) =>
  Array.from({ length: rows * columns }, (_, i) => [
    row + Math.floor(i / columns),
    column + (i % columns),
  ]);

export async function feedSeries(sink, { plan, clock }, stepCount = clock.stepCount) {
  for (let first = 0; first < stepCount; first += 7) {
    const steps = Array.from({ length: Math.min(7, stepCount - first) }, (_, i) => first + i);
    const values = plan.series.map(({ variable }) =>
      Float32Array.from(
        steps.flatMap((step) =>
          layersOf(variable).flatMap((layer) =>
            plan.points.map(({ row, column }) => valueAt(step, layer, row, column)),
          ),
        ),
      ),
    );
    await sink.writeSeries(first, steps.length, values);
  }
}

/** Calls `write(output, event, values)` for every grid, with the values of these cells. */
export async function feedGrids(plan, cells, write) {
  for (const [index, output] of plan.grids.entries()) {
    for (const [number, event] of output.events.entries()) {
      await write(index, number, gridValues(output, event, cells));
    }
  }
}

/** Hands a whole run to a sink, and finishes it. */
export async function feed(sink, context) {
  await feedSeries(sink, context);
  await feedGrids(context.plan, pairsOf(context.cells), (output, event, values) =>
    sink.writeGrid(output, event, context.cells, values),
  );
  return sink.finish();
}

export const GRID_VARIABLES = [
  { var: "meteo.temp", freq: "D", agg: "mean" },
  { var: "snow.swe", freq: "D", agg: "sum" },
  { var: "soil.temp", name: "soil_temp", freq: "ME" },
  { var: "snow.num_layers", dates: ["2020-01-31 06:00", "2020-02-01"] },
];
