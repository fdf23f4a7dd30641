// How time and memory grow with cells, steps, stations and output: the other tables of docs/performance.md.
//
//   node bench/scaling.mjs [TABLE]... [--write]
import { rmSync } from "node:fs";
import { median, NO_SHADER_CACHE, timedFirn } from "./process.mjs";
import { beside, caseFile, markdownTable, publish, scratchFolder } from "./shared-cases.mjs";

const megabytes = (bytes) => `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;

/** The middle one of some runs of `firn bench`. */
function benchOn(backend, repeats, { cells = 40_000, steps = 1440, stations = 3, nearest }) {
  const args = [
    "bench",
    "--json",
    "--backend",
    backend,
    "--cells",
    cells,
    "--steps",
    steps,
    "--stations",
    stations,
  ];
  if (nearest) args.push("--set", `meteo.interpolation.nearest_stations=${nearest}`);
  const runs = Array.from({ length: repeats }, () =>
    JSON.parse(timedFirn(args.map(String)).stdout),
  );
  const rate = median(runs.map(({ cellStepsPerSecond }) => cellStepsPerSecond));
  const run = runs.find(({ cellStepsPerSecond }) => cellStepsPerSecond === rate);
  console.error(args.join(" "), run.cellStepsPerSecond, run.kernelShares);
  return { ...run, nearest };
}

const BACKENDS = ["gpu", "wasm"];
const bench = (repeats, size) => BACKENDS.map((backend) => benchOn(backend, repeats, size));

function growthTable(sizes) {
  const rows = BACKENDS.flatMap((backend, index) =>
    sizes.map((runs) => {
      const { cells, steps, stations, nearest, cellStepsPerSecond, peakMemoryBytes } = runs[index];
      return [
        `\`${backend}\``,
        cells.toLocaleString("en"),
        steps.toLocaleString("en"),
        nearest ? `${stations.toLocaleString("en")}, the nearest ${nearest}` : String(stations),
        (1e9 / cellStepsPerSecond).toFixed(1),
        (sizes[0][index].cellStepsPerSecond / cellStepsPerSecond).toFixed(2),
        megabytes(peakMemoryBytes),
      ];
    }),
  );
  return markdownTable(
    ["backend", "cells", "steps", "stations", "ns per cell-step", "relative", "peak memory"],
    rows,
  );
}

function outputTable() {
  const hourly = ["meteo.temp", "meteo.sw_in", "snow.swe"].map((name) => ({
    var: name,
    freq: "h",
  }));
  const month = ["start_date=2020-01-01", "end_date=2020-01-31"];
  const grids = `output_data.grids=${JSON.stringify({ layout: "roi_pixel", variables: hourly })}`;
  const seconds = (backend, overrides) => {
    const results = scratchFolder();
    const flags = ["--backend", backend, ...overrides.flatMap((text) => ["--set", text])];
    const run = timedFirn(["run", caseFile("speed"), "--results-dir", results, ...flags], {
      env: NO_SHADER_CACHE,
    });
    rmSync(results, { recursive: true });
    return run.seconds;
  };
  const rows = ["auto", "gpu"].map((backend) => {
    const pairs = Array.from({ length: 5 }, () =>
      [month, [...month, grids]].map((overrides) => seconds(backend, overrides)),
    );
    console.error(
      backend,
      pairs.map((pair) => pair.map((each) => each.toFixed(2)).join(" and ")),
    );
    const [without, hourly] = [0, 1].map((index) => median(pairs.map((pair) => pair[index])));
    return [
      `\`${backend}\``,
      `${without.toFixed(1)} s`,
      `${hourly.toFixed(1)} s`,
      (hourly / without).toFixed(2),
    ];
  });
  return markdownTable(
    ["backend", "monthly grids", "hourly grids of three variables", "relative"],
    rows,
  );
}

let usual;
const base = () => (usual ??= bench(3, {}));
const shares = () =>
  Object.entries(base()[0].kernelShares).map(([name, share]) => [
    name,
    `${Math.round(100 * share)}%`,
  ]);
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
