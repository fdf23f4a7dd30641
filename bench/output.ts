// What writing costs, for a region of the size of the Rofental at 50 m.
//   npx vite build --ssr bench/output.ts --outDir out/bench && node out/bench/output.js
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { clockOf, parseConfig } from "../src/config/index.js";
import { openFileSink } from "../src/node/sinks/open.js";
import { planOutputs } from "../src/output/plan.js";

const CELL_COUNT = 39_438;
const grid = {
  rows: 451,
  columns: 644,
  resolution: 50,
  west: 622_800,
  north: 5_200_500,
  crs: "epsg:32632",
};
const cells = {
  rows: Int32Array.from({ length: CELL_COUNT }, (_, i) => 120 + Math.floor(i / 200)),
  columns: Int32Array.from({ length: CELL_COUNT }, (_, i) => 150 + (i % 200)),
};
// Smooth, but with every bit of the mantissa in use, as a model's fields are.
const values = Float32Array.from(
  cells.rows,
  (row, i) => 270 + 9 * Math.sin(row / 17) * Math.cos(cells.columns[i] / 23),
);

async function measure(
  label: string,
  count: number,
  every: object,
  settings: object,
): Promise<void> {
  const names = Array.from({ length: count }, (_, i) => `meteo.field${i}`);
  const variables = new Map(
    names.map((name) => [name, { name, longName: name, layers: 0, integer: false }]),
  );
  const config = parseConfig({
    domain: "bench",
    start_date: "2019-10-05",
    end_date: "2020-07-05",
    resolution: grid.resolution,
    crs: grid.crs,
    timezone: 1,
    results_dir: mkdtempSync(join(tmpdir(), "firn-")),
    output_data: {
      grids: { ...settings, variables: names.map((name) => ({ var: name, ...every })) },
    },
  });
  const clock = clockOf(config);
  const plan = planOutputs(config, { clock, grid, stations: [], isInRoi: () => true, variables });
  const [start, cpuStart] = [performance.now(), process.cpuUsage()];
  const sink = await openFileSink(config, { plan, clock, grid, cells });
  const times = plan.grids[0].events.length;
  for (let event = 0; event < times; event++) {
    for (let output = 0; output < count; output++)
      await sink.writeGrid(output, event, cells, values);
  }
  const [file] = await sink.finish();
  const { user, system } = process.cpuUsage(cpuStart);
  const [wall, cpu] = [performance.now() - start, (user + system) / 1000];
  const [size, memory] = [statSync(file).size / 1e6, process.resourceUsage().maxRSS / 1e3];
  console.log(
    `${label}: ${wall.toFixed(0)} ms, ${cpu.toFixed(0)} ms of CPU (${(cpu / times).toFixed(2)} per time), ` +
      `${size.toFixed(1)} MB written, ${memory.toFixed(0)} MB of memory`,
  );
  rmSync(config.results_dir, { recursive: true });
}

await measure("9 monthly compressed grids", 9, { freq: "ME" }, { compress: true });
await measure("3 hourly roi_pixel grids", 3, {}, { layout: "roi_pixel" });
