// How time and memory grow with cells, steps, stations and output: the other tables of docs/performance.md.
//
//   node bench/scaling.mjs [TABLE]... [--write]
import { median, NO_SHADER_CACHE, timedFirn } from "./process.mjs";
import { beside, caseFile, markdownTable, publish, scratchFolder } from "./shared-cases.mjs";

const megabytes = (bytes) => `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;

/** The middle one of some runs of `firn bench`. */
function bench(repeats, { cells = 40_000, steps = 1440, stations = 3, nearest }) {
  const args = ["bench", "--json", "--cells", cells, "--steps", steps, "--stations", stations];
  if (nearest) args.push("--set", `meteo.interpolation.nearest_stations=${nearest}`);
  const runs = Array.from({ length: repeats }, () =>
    JSON.parse(timedFirn(args.map(String)).stdout),
  );
  const rate = median(runs.map(({ cellStepsPerSecond }) => cellStepsPerSecond));
  const run = runs.find(({ cellStepsPerSecond }) => cellStepsPerSecond === rate);
  console.error(args.join(" "), run.cellStepsPerSecond, run.kernelShares);
  return { ...run, nearest };
}

function growthTable(runs) {
  const rows = runs.map(
    ({ cells, steps, stations, nearest, cellStepsPerSecond, peakMemoryBytes }) => [
      cells.toLocaleString("en"),
      steps.toLocaleString("en"),
      nearest ? `${stations.toLocaleString("en")}, the nearest ${nearest}` : String(stations),
      (1e9 / cellStepsPerSecond).toFixed(1),
      (runs[0].cellStepsPerSecond / cellStepsPerSecond).toFixed(2),
      megabytes(peakMemoryBytes),
    ],
  );
  return markdownTable(
    ["cells", "steps", "stations", "ns per cell-step", "relative", "peak memory"],
    rows,
  );
}

function outputTable() {
  const hourly = ["meteo.temp", "meteo.sw_in", "snow.swe"].map((name) => ({
    var: name,
    freq: "h",
  }));
  const month = ["start_date=2020-01-01", "end_date=2020-01-31"];
  const settings = {
    "monthly grids": month,
    "hourly grids of three variables": [
      ...month,
      `output_data.grids=${JSON.stringify({ layout: "roi_pixel", variables: hourly })}`,
    ],
  };
  const rows = Object.entries(settings).map(([name, overrides]) => {
    const args = () => [
      "run",
      caseFile("speed"),
      "--results-dir",
      scratchFolder(),
      ...overrides.flatMap((text) => ["--set", text]),
    ];
    const seconds = (env) => median([1, 2, 3].map(() => timedFirn(args(), { env }).seconds));
    return [name, ...[NO_SHADER_CACHE, {}].map((env) => `${seconds(env).toFixed(1)} s`)];
  });
  return markdownTable(["January of `speed` with", "whole process", "with shaders cached"], rows);
}

let usual;
const base = () => (usual ??= bench(3, {}));
const shares = () =>
  Object.entries(base().kernelShares).map(([name, share]) => [name, `${Math.round(100 * share)}%`]);
await publish(beside("../docs/performance.md"), {
  cells: () =>
    growthTable(
      [40_000, 400_000, 4_000_000].map((cells) =>
        bench(cells < 1e6 ? 3 : 1, { cells, steps: 240 }),
      ),
    ),
  steps: () => growthTable([base(), bench(1, { steps: 14_400 })]),
  stations: () => growthTable([base(), bench(3, { stations: 20 }), bench(3, { stations: 100 })]),
  nearest: () =>
    growthTable(
      [{ stations: 20 }, { stations: 1000, nearest: 8 }].map((stations) =>
        bench(1, { cells: 400_000, steps: 480, ...stations }),
      ),
    ),
  output: outputTable,
  kernels: () => markdownTable(["kernel", "share of the device's time"], shares()),
});
