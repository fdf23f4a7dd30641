import { readFileSync } from "node:fs";
import { sharedPath } from "../shared.js";

const linesOf = (name) => readFileSync(sharedPath(`data/eto/${name}`), "latin1").split(/\r?\n/);

const inputRows = (name) =>
  linesOf(name)
    .slice(1)
    .filter(Boolean)
    .map((line) => line.split(",").map(Number));

const resultRows = (name) =>
  linesOf(name)
    .filter((line) => /^ +\d+ +\d+ \d{4} /.test(line))
    .map((line) => line.trim().split(/ +/).map(Number));

const celsius = (fahrenheit) => (fahrenheit - 32) / 1.8;
const MEGAJOULES_PER_LANGLEY = 0.041868;
const METRES_PER_SECOND_PER_MPH = 0.44704;

export function maricopa() {
  const rows = inputRows("maricopa.csv");
  const results = resultRows("maricopa.out");
  const column = (index) => rows.map((row) => row[index]);
  return {
    station: { latitude: 33.069, altitude: 361, windHeight: 3 },
    times: rows.map(([year, day]) => Date.UTC(year, 0, day)),
    weather: {
      shortwave: column(2),
      tempMax: column(3),
      tempMin: column(4),
      tempDew: column(5),
      humidityMax: column(6),
      humidityMin: column(7),
      windSpeed: column(8),
    },
    tall: results.map((row) => row.at(-3)),
    short: results.map((row) => row.at(-2)),
    fao56: results.map((row) => row.at(-1)),
  };
}

const FALLON = {
  latitude: 39.4575,
  longitude: -118.77388,
  timezone: -8,
  altitude: 1208.5,
  windHeight: 3,
};

function fallonResults(name) {
  const results = resultRows(name);
  return { tall: results.map((row) => row.at(-3)), short: results.map((row) => row.at(-2)) };
}

export function fallonDaily() {
  const rows = inputRows("FALN_Agrimet_daily_raw_2015.csv");
  return {
    station: FALLON,
    times: rows.map(([year, month, day]) => Date.UTC(year, month - 1, day)),
    weather: {
      tempMin: rows.map((row) => celsius(row[3])),
      tempMax: rows.map((row) => celsius(row[4])),
      shortwave: rows.map((row) => row[5] * MEGAJOULES_PER_LANGLEY),
      tempDew: rows.map((row) => celsius(row[6])),
      // Ref-ET read the one "NO RECORD" as a calm, as its output shows.
      windSpeed: rows.map((row) => (row[7] || 0) * METRES_PER_SECOND_PER_MPH),
    },
    ...fallonResults("FALN_Agrimet_daily_raw_2015.out"),
  };
}

/** The stamps are in daylight-saving time. Ref-ET was given them as standard time, as here. */
export function fallonHourly() {
  const rows = inputRows("FALN_Agrimet_hourly_raw_2015.csv");
  return {
    station: FALLON,
    times: rows.map(([year, month, day, hour]) => Date.UTC(year, month - 1, day, hour)),
    weather: {
      tempMean: rows.map((row) => celsius(row[4])),
      tempDew: rows.map((row) => celsius(row[5])),
      windSpeed: rows.map((row) => row[6] * METRES_PER_SECOND_PER_MPH),
      shortwave: rows.map((row) => row[7] * MEGAJOULES_PER_LANGLEY),
    },
    ...fallonResults("FALN_Agrimet_hourly_raw_2015.out"),
  };
}

export function differences(actual, expected) {
  const errors = expected.map((value, row) => actual[row] - value);
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  return {
    count: errors.length,
    mean: sum(errors.map(Math.abs)) / errors.length,
    worst: Math.max(...errors.map(Math.abs)),
    total: sum(errors) / sum(expected),
    /** Of the rows within 0.02 mm. */
    share: errors.filter((error) => Math.abs(error) < 0.02).length / errors.length,
  };
}
