// How time and memory grow with cells, steps, stations and output: the other tables of docs/performance.md.
//
//   node bench/scaling.mjs [TABLE]... [--write]
import { rmSync } from "node:fs";
import { median, NO_SHADER_CACHE, timedFirn } from "./process.mjs";
import { beside, caseFile, markdownTable, publish, scratchFolder } from "./shared-cases.mjs";

const megabytes = (bytes) => `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;

function benchOn(backend, { cells = 40_000, steps = 1440, stations = 3, nearest }) {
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
  const run = JSON.parse(timedFirn(args.map(String)).stdout);
  console.error(args.join(" "), run.cellStepsPerSecond, run.kernelShares);
  return { ...run, nearest };
}

/** Each size's middle run. The sizes take turns, so that a slow minute of the machine meets them all. */
function middleRuns(backend, repeats, sizes) {
  const rounds = Array.from({ length: repeats }, () => sizes.map((size) => benchOn(backend, size)));
  return sizes.map((_, index) => {
    const runs = rounds.map((round) => round[index]);
    const rate = median(runs.map(({ cellStepsPerSecond }) => cellStepsPerSecond));
    return runs.find(({ cellStepsPerSecond }) => cellStepsPerSecond === rate);
  });
}

function growthTable(repeats, sizes) {
  const rows = ["gpu", "wasm"].flatMap((backend) =>
    middleRuns(backend, repeats, sizes).map((run, _, [first]) => {
      const { cells, steps, stations, nearest, cellStepsPerSecond, peakMemoryBytes } = run;
      return [
        `\`${backend}\``,
        cells.toLocaleString("en"),
        steps.toLocaleString("en"),
        nearest ? `${stations.toLocaleString("en")}, the nearest ${nearest}` : String(stations),
        (1e9 / cellStepsPerSecond).toFixed(1),
        (first.cellStepsPerSecond / cellStepsPerSecond).toFixed(2),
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

const shares = () =>
  Object.entries(benchOn("gpu", {}).kernelShares).map(([name, share]) => [
    name,
    `${Math.round(100 * share)}%`,
  ]);
await publish(beside("../docs/performance.md"), {
  cells: () =>
    growthTable(
      3,
      [40_000, 400_000, 4_000_000].map((cells) => ({ cells, steps: 240 })),
    ),
  steps: () => growthTable(1, [{}, { steps: 14_400 }]),
  stations: () => growthTable(3, [{}, { stations: 20 }, { stations: 100 }]),
  nearest: () =>
    growthTable(1, [
      { cells: 400_000, steps: 480, stations: 20 },
      { cells: 400_000, steps: 480, stations: 1000, nearest: 8 },
    ]),
  output: outputTable,
  kernels: () => markdownTable(["kernel", "share of the device's time"], shares()),
});
