// A one-cell setup and a table of observations, from the files of Col de Porte (Morin et al. 2012).

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder, sharedPath } from "./shared-cases.mjs";

/** 45.30° N, 5.77° E in UTM zone 31. */
const SITE = { x: 717_175, y: 5_020_010, altitude: 1325 };
const CELL_SIZE = 20;
const SECONDS_PER_HOUR = 3600;
/**
 * A run takes precipitation whole, so the site's split is given as the air temperature, K, below
 * which as much falls as its record has snowfall: 505 of 506 kg m-2, with 26 in the wrong phase.
 */
const PHASE_THRESHOLD = 273.8;

function rowsOf(name) {
  const text = readFileSync(sharedPath(`data/col-de-porte/${name}_CdP_0506.txt`), "utf8");
  return text
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));
}

const stamp = (year, month, day, hour = 0) =>
  new Date(Date.UTC(year, month - 1, day, hour)).toISOString().slice(0, 16);

function writeTable(file, rows) {
  writeFileSync(file, rows.map((row) => `${row.join(",")}\n`).join(""));
  return file;
}

/** Writes the setup, and gives its configuration file. */
export function colDePorte({ longwave }) {
  const folder = scratchFolder();
  const [grids, meteo] = ["grids", "meteo"].map((name) => join(folder, name));
  for (const path of [grids, meteo]) mkdirSync(path);
  writeFileSync(
    join(grids, `dem_coldeporte_${CELL_SIZE}.asc`),
    `ncols 1\nnrows 1\nxllcenter ${SITE.x}\nyllcenter ${SITE.y}\ncellsize ${CELL_SIZE}\n${SITE.altitude}\n`,
  );
  writeTable(join(meteo, "stations.csv"), [
    ["id", "name", "x", "y", "alt"],
    ["coldeporte", "Col de Porte", SITE.x, SITE.y, SITE.altitude],
  ]);
  const records = rowsOf("met").map((row) => {
    const [shortwave, measuredLongwave, snowfall, rain, temp, humidity, wind] = row.slice(4);
    const precip = (snowfall + rain) * SECONDS_PER_HOUR;
    // The hygrometer reads up to 102% in fog, which the default filter would drop.
    const weather = [temp, precip, Math.min(humidity, 100), wind, shortwave, measuredLongwave];
    return [stamp(...row.slice(0, 4)), ...weather];
  });
  const header = ["date", "temp", "precip", "rel_hum", "wind_speed", "sw_in", "lw_in"];
  writeTable(
    join(meteo, "coldeporte.csv"),
    [header, ...records].map((row) => (longwave ? row : row.slice(0, -1))),
  );
  const config = {
    domain: "coldeporte",
    start_date: "2005-10-01",
    end_date: "2006-06-30",
    resolution: CELL_SIZE,
    crs: "epsg:32631",
    timezone: 0,
    input_data: { grids: { dir: grids }, meteo: { dir: meteo, format: "csv" } },
    meteo: {
      // The thermometer is moved to stay 1.5 m above the snow, so the depth is not subtracted.
      measurement_height: { temperature: 1.5, wind: 10 },
      precipitation_phase: { method: "temp", threshold_temp: PHASE_THRESHOLD, temp_range: 0 },
    },
  };
  const file = join(folder, "config.yml");
  writeFileSync(file, JSON.stringify(config));
  return file;
}

/** Writes the daily observations as `firn evaluate` reads them, and gives the file. */
export function colDePorteObserved() {
  const rows = rowsOf("obs").map(([year, month, day, , , ...values]) => [
    stamp(year, month, day).slice(0, 10),
    ...values.map((value) => (value === -99 ? "" : value)),
  ]);
  const header = ["date", "snow_depth", "swe", "surface_temp [degC]", "soil_temp1 [degC]"];
  return writeTable(join(scratchFolder(), "coldeporte.csv"), [header, ...rows]);
}
