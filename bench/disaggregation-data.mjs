// What the disaggregation benchmarks share: the records in ../shared.

import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { sharedPath } from "./shared-cases.mjs";

export const ROSENTHAL = { latitude: 51, longitude: 8.86, timezone: 1 };
export const DE_BILT = { latitude: 52.1, longitude: 5.18, timezone: 0, sampleMinute: 30 };

export function rowsOf(path) {
  const bytes = readFileSync(sharedPath(path));
  const text = (path.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString();
  return text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(",").map((cell) => cell.trim()));
}

export const numbers = (rows, index) => Float64Array.from(rows, (row) => parseFloat(row[index]));

export function rosenthal(firstYear, lastYear = firstYear) {
  const rows = rowsOf("data/rosenthal/hourly.csv.gz").filter(
    ([date]) => parseInt(date) >= firstYear && parseInt(date) <= lastYear,
  );
  const [temp, precip, hum, glob, wind] = [1, 2, 3, 4, 5].map((index) => numbers(rows, index));
  // Two hours of November 2014 read -39.4 °C, which is a sensor fault.
  return {
    start: Date.UTC(firstYear, 0, 1),
    temp: temp.map((value) => (value < -39 ? NaN : value + 273.15)),
    precip,
    hum,
    glob,
    wind,
  };
}

export function deBilt() {
  const all = rowsOf("data/knmi/uurgeg_260_1991-2000.txt");
  const header = all.find(([first]) => first === "# STN");
  const rows = all.filter(([first]) => first === "260");
  // -1 is a trace.
  const amount = (name, scale) =>
    numbers(rows, header.indexOf(name)).map((value) => Math.max(value, 0) * scale);
  return {
    start: Date.UTC(2000, 0, 1),
    temp: numbers(rows, header.indexOf("T")).map((tenths) => tenths / 10 + 273.15),
    precip: amount("RH", 0.1),
    hum: amount("U", 1),
    glob: amount("Q", 1e4 / 3600),
    wind: amount("FH", 0.1),
    ssd: amount("SQ", 6),
  };
}

/** Over the places where both have a value. */
export function rmse(values, observed) {
  const errors = values.map((value, index) => value - observed[index]).filter(Number.isFinite);
  return Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
}
