import { SMET_FIELDS } from "./smet.js";
import type { StationRecord } from "./record.js";
import { columnsOf, formatValue } from "./rows.js";

const NODATA = -999;

/** A line break would end the value, and `#` or `;` would start a comment. */
const headerText = (text: string): string => text.replace(/[\s#;]+/g, " ").trim();

/** SMET 1.1 in its own units, without offsets. An unknown coordinate is written as nodata. */
export function writeSmet(record: StationRecord): Uint8Array {
  const { id = "station", name, latitude, longitude, altitude, x, y, epsg } = record.place;
  const columns = columnsOf(record);
  const isProjected = x !== undefined && y !== undefined && epsg !== undefined;
  const header = {
    station_id: headerText(id),
    station_name: name && headerText(name),
    latitude: latitude ?? (isProjected ? undefined : NODATA),
    longitude: longitude ?? (isProjected ? undefined : NODATA),
    altitude: altitude ?? NODATA,
    ...(isProjected && { easting: x, northing: y, epsg }),
    nodata: NODATA,
    tz: record.timezone ?? 0,
    fields: ["timestamp", ...columns.map(([column]) => SMET_FIELDS[column].fields[0])].join(" "),
  };
  const lines = ["SMET 1.1 ASCII", "[HEADER]"];
  for (const [key, value] of Object.entries(header)) {
    if (value !== undefined) lines.push(`${key.padEnd(12)} = ${value}`);
  }
  lines.push("[DATA]");
  record.times.forEach((time, row) => {
    const cells = columns.map(([column, values]) =>
      Number.isFinite(values[row]) ? formatValue(values[row] / SMET_FIELDS[column].factor) : NODATA,
    );
    lines.push([new Date(time).toISOString().slice(0, 19), ...cells].join(" "));
  });
  return new TextEncoder().encode(`${lines.join("\n")}\n`);
}
