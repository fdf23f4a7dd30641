// Every command that reads a user's table, run in this process on one station's made-up record.
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { Command } from "commander";
import { vi } from "vitest";
import { scratchFolder } from "../cli.js";

const MODULES = import.meta.glob("../../src/node/commands/*.ts", { eager: true });

export const SETUP = {
  "config.yml": `domain: hill
start_date: 2020-01-13
end_date: 2020-01-14
resolution: 100
crs: epsg:32632
timezone: 1
results_dir: results
input_data:
  grids: { dir: grids }
  meteo: { dir: meteo, format: csv }
output_data:
  timeseries: { format: csv }
`,
  "grids/dem_hill_100.asc":
    "ncols 2\nnrows 1\nxllcorner 640000\nyllcorner 5190000\ncellsize 100\nNODATA_value -9999\n2040 2060\n",
  "meteo/stations.csv": "id,name,x,y,alt\nhut,Hut,640050,5190050,2030\n",
};

const HEADER = "date,temp,precip,rel_hum,sw_in,wind_speed";
const csvOf = (count, rowAt) =>
  `${[HEADER, ...Array.from({ length: count }, (_, row) => rowAt(row).join(","))].join("\n")}\n`;
/** One value is missing, so that each word for that has a place. */
const windAt = (row) => (row === 5 ? "" : 2.5);

/** Four days around the run's two. */
export const HOURLY = csvOf(96, (row) => [
  new Date(Date.UTC(2020, 0, 12, row)).toISOString().slice(0, 16).replace("T", " "),
  ...[265.25 + (row % 24) / 4, (row % 3) / 2, 70.5 + (row % 7)],
  ...[row % 24 > 9 && row % 24 < 16 ? 150.5 : 0, windAt(row - 24)],
]);
export const DAILY = csvOf(12, (row) => [
  `2020-01-${10 + row}`,
  ...[265.25 + row / 4, (row % 3) / 2, 70.5 + (row % 7), 50.5, windAt(row)],
]);

/** Runs a command line among these files. Words that start with @ are paths in their folder. */
export async function firnAmong(files, line) {
  const folder = scratchFolder();
  for (const [path, content] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(folder, path)), { recursive: true });
    fs.writeFileSync(join(folder, path), content);
  }
  const [printed, notes] = [[], []];
  const spies = [
    vi.spyOn(console, "log").mockImplementation((text = "") => printed.push(text)),
    vi.spyOn(console, "error").mockImplementation((text) => notes.push(text)),
  ];
  const program = new Command().exitOverride();
  for (const { register } of Object.values(MODULES)) register(program);
  const words = line
    .split(" ")
    .map((word) => (/^@/.test(word) ? join(folder, word.slice(1)) : word));
  try {
    await program.parseAsync(words, { from: "user" });
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  return {
    folder,
    printed: printed.join("\n").replaceAll(folder, ""),
    notes: notes.join("\n").replaceAll(folder, ""),
    read: (path) => fs.readFileSync(join(folder, path), "utf8"),
  };
}

export const run = (files, options = "") =>
  firnAmong(
    { ...SETUP, "meteo/hut.csv": HOURLY, ...files },
    `run @config.yml --backend cpu ${options}`.trim(),
  );
export const check = (files, options = "") =>
  firnAmong({ ...SETUP, "meteo/hut.csv": HOURLY, ...files }, `check @config.yml ${options}`.trim());

const PLACE = "--lat 46.85 --lon 10.84 --timezone 1";
const written = async (table, line) =>
  (await firnAmong({ "hut.csv": table }, line)).read("out.csv");

/** For each command: the clean table, and what the command makes of a table. */
export const READERS = {
  run: [
    HOURLY,
    async (table) => (await run({ "meteo/hut.csv": table })).read("results/point_hut.csv"),
  ],
  check: [HOURLY, async (table) => (await check({ "meteo/hut.csv": table })).printed],
  eto: [HOURLY, (table) => written(table, `eto @hut.csv ${PLACE} --altitude 2030 -o @out.csv`)],
  convert: [
    HOURLY,
    (table) => written(table, "convert @hut.csv @out.csv --input-timezone 1 --timezone 1"),
  ],
  disaggregate: [DAILY, (table) => written(table, `disaggregate @hut.csv ${PLACE} -o @out.csv`)],
  evaluate: [
    HOURLY,
    async (table) => {
      const files = {
        "results/point_hut.csv": HOURLY.replaceAll(".25,", ".75,"),
        "hut.csv": table,
      };
      const line = "evaluate @results @hut.csv --timezone 1 --json --no-page";
      return (await firnAmong(files, line)).printed;
    },
  ],
};
