// A tiled run of 25 million cells for two days, beside speed.yml: the table of docs/large-runs.md.
//
//   node bench/regional.mjs [--side 5000] [--cpu-time] [--write]
//
// With --cpu-time all times are those of the processor, which other work on the machine hardly
// changes. --write puts the tables into the page.
import { appendFileSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { format } from "prettier";
import { parse, stringify } from "yaml";
import { sizeOf, timedFirn } from "./process.mjs";
import { beside, caseFile, markdownTable, scratchFolder, sharedPath } from "./shared-cases.mjs";

const { values: options } = parseArgs({
  options: {
    side: { type: "string", default: "5000" },
    "cpu-time": { type: "boolean" },
    write: { type: "boolean" },
  },
});
const side = Number(options.side);
/** Snow falls from the first hours on, so that the snow model has work to do. */
const DAYS = { start_date: "2019-11-15", end_date: "2019-11-16" };
/** The area of the Alpine Convention at 50 m, and 30 years of hours. */
const ALPS = { cells: 190_700e6 / 50 ** 2, steps: 30 * 8766, years: 30 };

/** Makes the command's own clock, and so the speed that it prints, count processor time. */
const CPU_CLOCK = `performance.now = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
  process.on("exit", () => console.log("CPU seconds:", performance.now() / 1000));`;

function measure(config, results) {
  const args = ["run", config, "--backend", "gpu", "--results-dir", results];
  const { stdout, bytes, ...wall } = timedFirn(args, {
    preload: options["cpu-time"] ? CPU_CLOCK : "",
  });
  console.error(stdout);
  const seconds = Number(/CPU seconds: (.*)/.exec(stdout)?.[1] ?? wall.seconds);
  const { cells, steps } = sizeOf(stdout);
  const rate = 1e6 * /([\d.e+]+) million cell-steps/.exec(stdout)[1];
  const stepping = (cells * steps) / rate;
  const tiles = /steps, (.*)/.exec(stdout)?.[1] ?? "none";
  const size = statSync(join(results, "output_grids.nc")).size;
  return { cells, steps, tiles, rate, stepping, preparing: seconds - stepping, bytes, size };
}

/** Mirrors the Rofental DEM in both directions, so that real mountains fill a square around it. */
function writeMountains(path) {
  const lines = readFileSync(sharedPath("data/rofental/grids/dem_rofental_50.asc"), "utf8")
    .trim()
    .split("\n");
  const words = lines.map((line) => line.trim().split(/\s+/));
  const header = Object.fromEntries(
    words
      .filter(({ length }) => length === 2)
      .map(([key, value]) => [key.toLowerCase(), Number(value)]),
  );
  const rows = words.filter(({ length }) => length > 2);
  const [left, top] = [header.ncols, header.nrows].map((count) => Math.floor((side - count) / 2));
  const mirrored = (index, count) => {
    const place = ((index % (2 * count)) + 2 * count) % (2 * count);
    return Math.min(place, 2 * count - 1 - place);
  };
  const [west, south] = [
    header.xllcorner - 50 * left,
    header.yllcorner - 50 * (side - header.nrows - top),
  ];
  writeFileSync(
    path,
    `ncols ${side}\nnrows ${side}\nxllcorner ${west}\nyllcorner ${south}\ncellsize 50\n`,
  );
  for (let row = 0; row < side; row++) {
    const source = rows[mirrored(row - top, header.nrows)];
    const line = Array.from(
      { length: side },
      (_, column) => source[mirrored(column - left, header.ncols)],
    );
    appendFileSync(path, `${line.join(" ")}\n`);
  }
}

/** speed.yml on the large grid, with each of its maps written once, at the end. */
function writeSetup(folder) {
  const [dem, file] = [join(folder, "mountains.asc"), join(folder, "large.yml")];
  writeMountains(dem);
  const systems = ["--crs", "EPSG:32632", "--dem-crs", "EPSG:32632"];
  timedFirn([
    "prepare",
    dem,
    "-o",
    folder,
    "--resolution",
    "50",
    "--format",
    "geotiff",
    ...systems,
  ]);
  rmSync(dem);
  const config = {
    ...parse(readFileSync(caseFile("speed"), "utf8")),
    ...DAYS,
    domain: "mountains",
  };
  config.input_data.grids.dir = join(folder, "grids");
  config.input_data.meteo.dir = sharedPath("data/rofental/meteo");
  for (const map of config.output_data.grids.variables)
    Object.assign(map, { freq: undefined, dates: [`${DAYS.end_date} 23:00`] });
  writeFileSync(file, stringify(config));
  return { file, mapCount: config.output_data.grids.variables.length };
}

const folder = scratchFolder();
const { file, mapCount } = writeSetup(folder);
const small = measure(caseFile("speed"), join(folder, "small"));
const large = measure(file, join(folder, "large"));

const rounded = (value, digits = 3) => Number(value.toPrecision(digits)).toLocaleString("en");
const unit = options["cpu-time"] ? "CPU s" : "s";
const row = (name, describe) => [name, describe(small), describe(large)];
const valueBytes = large.size / mapCount / large.cells;
const alpsSize = (maps) => `${rounded((maps * ALPS.cells * valueBytes) / 1e9, 2)} GB`;
const alpsHours = (seconds) =>
  `${rounded(seconds / 3600, 2)} ${options["cpu-time"] ? "core" : "device"} hours`;
const tables = {
  measured: markdownTable(
    ["", "`speed.yml`", "tiled"],
    [
      row("cells", ({ cells }) => cells.toLocaleString("en")),
      row("steps", ({ steps }) => steps.toLocaleString("en")),
      row("tiles", ({ tiles }) => tiles),
      row(`start and terrain preparation, ${unit}`, ({ preparing }) => rounded(preparing)),
      row(`steps and output, ${unit}`, ({ stepping }) => rounded(stepping)),
      row(`million cell-steps per ${unit}`, ({ rate }) => rounded(rate / 1e6)),
      row(
        "speed relative to `speed.yml`",
        ({ rate }) => `${Math.round((100 * rate) / small.rate)} %`,
      ),
      row("peak memory, GB", ({ bytes }) => rounded(bytes / 1e9)),
      ["bytes per compressed value", "", rounded(valueBytes, 2)],
    ],
  ),
  alps: markdownTable(
    ["what", "worked out as", "estimate"],
    [
      ["steps", "cells × steps ÷ tiled speed", alpsHours((ALPS.cells * ALPS.steps) / large.rate)],
      [
        "terrain",
        "cells × preparation per cell × 3, for all seasons' suns",
        alpsHours((3 * ALPS.cells * large.preparing) / large.cells),
      ],
      ["nine monthly maps", "3,240 maps × cells × bytes per value", alpsSize(9 * 12 * ALPS.years)],
      ["one daily map", "10,958 maps × cells × bytes per value", alpsSize(ALPS.steps / 24)],
      ["one hourly map", "262,980 maps × cells × bytes per value", alpsSize(ALPS.steps)],
    ],
  ),
};
for (const [name, table] of Object.entries(tables)) {
  const block = `<!-- table: ${name} -->\n\n${await format(table, { parser: "markdown" })}`;
  console.log(block);
  const page = beside("../docs/large-runs.md");
  const place = new RegExp(`<!-- table: ${name} -->\\n\\n(\\|.*\\n)+`);
  if (options.write)
    writeFileSync(
      page,
      readFileSync(page, "utf8").replace(place, () => block),
    );
}
