import { COLUMN_SPELLINGS } from "../station/columns.js";
import type { StationSource } from "../station/source.js";
import { readSeries, type SeriesOptions } from "./series.js";

/** A station's CSV file. `recordOf` takes it to the model's units. */
export function readStationTable(
  bytes: Uint8Array,
  file: string,
  options: SeriesOptions = {},
): StationSource {
  const series = readSeries(bytes, file, { ...options, expected: COLUMN_SPELLINGS });
  const { times, days, lineOf } = series;
  return {
    file,
    times,
    days: times.length > 1 ? days : undefined,
    timezone: series.utcOffsetHours,
    place: {},
    lineOf,
    columns: series.columns.map((column) => ({
      name: column.name,
      unit: column.unit,
      read: (first, end) => series.numbers(column, first, end),
    })),
  };
}
