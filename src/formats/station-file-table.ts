import type { Report } from "../errors.js";
import type { DateOrder } from "./dates.js";
import { collectColumns, MELODIST_NAMES, RECORD_COLUMNS } from "./station-file-columns.js";
import type { StationRecord } from "./station-record.js";
import { commonStep } from "./station-rows.js";
import { readSeries } from "./table-series.js";
import type { Column } from "./table.js";

export interface StationFileOptions {
  /**
   * The clock to put the times on, hours east of UTC. Days stay as they are, and so do the times
   * of a file whose zone is not known.
   */
  timezone?: number;
  /** The clock of a file that does not name its own. */
  fileTimezone?: number;
  /** Settles dates such as 01/02/2020 where the rest of the file does not. */
  dateOrder?: DateOrder;
  report?: Report;
}

/** The model's CSV, or one with MELODIST's columns. */
export function readStationTable(
  bytes: Uint8Array,
  file: string,
  { dateOrder, report }: StationFileOptions,
): StationRecord {
  const expected = [...Object.keys(RECORD_COLUMNS), ...MELODIST_NAMES];
  const dateOrderSetting = "--date-order";
  const series = readSeries(bytes, file, { expected, dateOrder, dateOrderSetting, report });
  const { times, days } = series;
  // One row alone is a day only if it has no time of day.
  const isDaily = days !== undefined && (times.length > 1 || times[0] === days[0]);
  const step = commonStep(times);
  const used = new Set<Column>();
  const columns = collectColumns(
    (names) => {
      const column = series.find(...names);
      if (!column) return undefined;
      used.add(column);
      return { name: column.name, unit: column.unit, values: series.numbers(column) };
    },
    {
      file,
      intervalSeconds: isDaily ? 86_400 : step && step / 1000,
      allowsCelsius: series.find(...MELODIST_NAMES) !== undefined,
      report,
    },
  );
  reportUnused(series, used, report);
  const timezone = series.utcOffsetHours;
  return { times: isDaily ? days : times, columns, place: {}, timezone, isDaily };
}

/** A misspelt column would otherwise be lost in silence. */
export function reportUnused(
  { file, columns }: { file: string; columns: readonly Column[] },
  used: Set<Column>,
  report?: Report,
): void {
  const unused = columns.filter((column) => column.name !== "" && !used.has(column));
  const names = unused.slice(0, 20).map(({ name }) => name);
  if (unused.length > 0) report?.(`${file}: these columns are not used: ${names.join(", ")}.`);
}
