// A small synthetic setup with every grid and every station column that some option needs.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { stationRecord } from "../../src/demo/records.js";
import { DEMO_CORNER, DEMO_SEED } from "../../src/demo/setup.js";
import { demoStations } from "../../src/demo/stations.js";
import { demoElevation } from "../../src/demo/terrain.js";
import { valleyWeather } from "../../src/demo/weather.js";
import { writeAsciiGrid } from "../../src/formats/raster/ascii-grid-writer.js";
import { createModel, memoryFiles } from "../../src/node/index.js";

export const [ROWS, COLUMNS, RESOLUTION] = [10, 15, 1000];
export const CELLS = ROWS * COLUMNS;
const { west, south } = DEMO_CORNER;
const north = south + ROWS * RESOLUTION;
const elevation = demoElevation(DEMO_SEED);

export const STATIONS = demoStations(elevation, 12, DEMO_SEED).map((station) => ({
  ...station,
  x: west + station.east,
  y: south + station.north,
}));

/** An ASCII grid of the whole valley, or of a window of it. */
export function gridFile(valueAt, { row = 0, column = 0, rows = ROWS, columns = COLUMNS } = {}) {
  const values = Array.from({ length: rows * columns }, (_, cell) =>
    valueAt(row + Math.floor(cell / columns), column + (cell % columns)),
  );
  const corner = { west: west + column * RESOLUTION, north: north - row * RESOLUTION };
  return writeAsciiGrid({ rows, columns, resolution: RESOLUTION, ...corner }, values);
}

export const gridPath = (kind) => `grids/${kind}_valley_${RESOLUTION}.asc`;
export const heightAt = (row, column) =>
  Math.round(elevation((column + 0.5) * RESOLUTION, (ROWS - row - 0.5) * RESOLUTION));
/** Classes 13 to 15 are free for a configuration to define. */
export const coverAt = (row, column) => 1 + ((column + 4 * row) % 15);
export const textureAt = (row) => 1 + (row % 9);
export const glacierAt = (row, column) => (heightAt(row, column) < 2300 ? 0 : column < 7 ? 1 : 2);
/** m. */
export const iceAt = (row, column) => (glacierAt(row, column) ? 4 + 9 * ((row + column) % 7) : 0);

/** Hourly records from the first day to the end of the last, with gusts and cloud cover. */
function stationFiles(firstDay, lastDay, stations) {
  const [start, end] = [firstDay, lastDay].map((day) => Date.parse(`${day}T00:00Z`));
  const weather = valleyWeather(start - 86_400_000, end + 2 * 86_400_000, DEMO_SEED);
  const rows = stations.map(({ id, x, y, altitude }) => [id, id, x, y, altitude].join());
  const files = { "meteo/stations.csv": ["id,name,x,y,alt", ...rows, ""].join("\n") };
  stations.forEach((station, index) => {
    const [header, ...lines] = stationRecord(station, weather, elevation, DEMO_SEED)
      .trim()
      .split("\n");
    const extended = lines.map((line, hour) => {
      const gust = 1 + (1.4 + 0.1 * (index % 4)) * Number(line.split(",")[5]);
      const cover = (100 - 3 * index) * weather[hour].cloudCover;
      return `${line},${gust.toFixed(1)},${cover.toFixed(1)}`;
    });
    files[`meteo/${station.id}.csv`] = [
      `${header},wind_speed_gust,cloud_fraction`,
      ...extended,
      "",
    ].join("\n");
  });
  return files;
}

export function valleyFiles(firstDay, lastDay, stations = STATIONS) {
  return {
    [gridPath("dem")]: gridFile(heightAt),
    [gridPath("lc")]: gridFile(coverAt),
    [gridPath("soil")]: gridFile(textureAt),
    [gridPath("srf")]: gridFile((row, column) => 0.5 + ((3 * row + column) % 9) / 8),
    [gridPath("glaciers")]: gridFile(glacierAt),
    [gridPath("ice_thickness")]: gridFile(iceAt),
    [gridPath("firn_we")]: gridFile((row, column) => (heightAt(row, column) > 2700 ? 300 : 0)),
    ...stationFiles(firstDay, lastDay, stations),
  };
}

/** Passes each station's rows, as objects by column, through `change`. It may give several or none. */
export function editRecords(files, change) {
  const edited = STATIONS.flatMap(({ id }, station) => {
    const path = `meteo/${id}.csv`;
    if (!files[path]) return [];
    const [names, ...lines] = files[path]
      .trim()
      .split("\n")
      .map((line) => line.split(","));
    const rows = lines.flatMap((cells, hour) =>
      change(Object.fromEntries(names.map((name, at) => [name, cells[at]])), station, hour),
    );
    const table = [Object.keys(rows[0]), ...rows.map(Object.values)];
    return [[path, table.map((cells) => `${cells.join()}\n`).join("")]];
  });
  return { ...files, ...Object.fromEntries(edited) };
}

/** Sets keys given as paths, such as `snow.albedo.max`, in a copy of a configuration. */
export function withKeys(config, keys) {
  const copy = structuredClone(config);
  for (const [path, value] of Object.entries(keys)) {
    const names = path.split(".");
    const section = names.slice(0, -1).reduce((parent, name) => (parent[name] ??= {}), copy);
    section[names.at(-1)] = structuredClone(value);
  }
  return copy;
}

/** A configuration that openAMUNDSEN takes too. */
export function valleyConfig(firstDay, lastDay, keys = {}) {
  const config = {
    domain: "valley",
    start_date: firstDay,
    end_date: lastDay,
    resolution: RESOLUTION,
    timestep: "3h",
    crs: "epsg:32632",
    timezone: 1,
    input_data: { grids: { dir: "grids" }, meteo: { dir: "meteo", format: "csv" } },
    output_data: { grids: { format: "memory" }, timeseries: { format: "memory" } },
  };
  return withKeys(config, keys);
}

/** On the reference backend and without warnings, unless `options` say otherwise. */
export function valleyModel(config, files, options = {}) {
  const defaults = { files: memoryFiles(files), backend: "cpu", report: () => {} };
  return createModel(config, { ...defaults, ...options });
}

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}
