import { FirnError, type Report } from "../errors.js";
import { ZERO_CELSIUS } from "../model/constants.js";
import type { RecordColumn } from "./station-record.js";
import { medianOf, type Rows } from "./station-rows.js";
import { convertUnits } from "./units.js";

interface ColumnKind {
  unit: string;
  /** Its other names: MELODIST's, and those of climate model output that openAMUNDSEN takes. */
  aliases: string[];
  standardName: string;
}

const kind = (unit: string, standardName: string, ...aliases: string[]): ColumnKind => ({
  unit,
  standardName,
  aliases,
});

export const RECORD_COLUMNS: Record<RecordColumn, ColumnKind> = {
  temp: kind("K", "air_temperature", "tmean", "tas"),
  precip: kind("kg m-2", "precipitation_amount", "pr"),
  rel_hum: kind("%", "relative_humidity", "hum", "hurs"),
  sw_in: kind("W m-2", "surface_downwelling_shortwave_flux_in_air", "glob", "rsds"),
  wind_speed: kind("m s-1", "wind_speed", "wind", "wss"),
  temp_min: kind("K", "air_temperature", "tmin", "tasmin"),
  temp_max: kind("K", "air_temperature", "tmax", "tasmax"),
  rel_hum_min: kind("%", "relative_humidity", "hum_min"),
  rel_hum_max: kind("%", "relative_humidity", "hum_max"),
  sunshine: kind("h", "duration_of_sunshine", "sunshine_duration", "ssd"),
  dew_point: kind("K", "dew_point_temperature"),
  lw_in: kind("W m-2", "surface_downwelling_longwave_flux_in_air", "rlds"),
  wind_speed_gust: kind("m s-1", "wind_speed_of_gust"),
  wind_dir: kind("degree", "wind_from_direction"),
  cloud_fraction: kind("%", "cloud_area_fraction"),
  pressure: kind("Pa", "surface_air_pressure"),
};

export const MELODIST_NAMES = ["hum", "glob", "wind", "tmin", "tmax", "tmean", "ssd"];

/** A column of a table, or a variable of a NetCDF file. */
export interface Source {
  name: string;
  unit: string | undefined;
  values: Float64Array;
}

interface Context {
  file: string;
  /** Undefined for a single row that is not a day. */
  intervalSeconds: number | undefined;
  /** MELODIST's files come in K and in °C, and do not say which. */
  allowsCelsius?: boolean;
  report?: Report;
}

/** Every column that `find` has under one of its names, in the record's units. */
export function collectColumns(
  find: (names: string[]) => Source | undefined,
  context: Context,
): Rows["columns"] {
  const columns: Rows["columns"] = {};
  for (const [name, { unit, aliases }] of Object.entries(RECORD_COLUMNS)) {
    const source = find([name, ...aliases]);
    if (source) columns[name as RecordColumn] = inUnit(source, unit, context);
  }
  if (Object.keys(columns).length > 0) return columns;
  const message = "it has none of temp, precip, rel_hum, sw_in and wind_speed. Name them so.";
  throw new FirnError(message, { file: context.file });
}

function inUnit(source: Source, wanted: string, context: Context): Float64Array {
  const { file, intervalSeconds, allowsCelsius, report } = context;
  const { name } = source;
  // MELODIST counts sunshine in hours for a day, and in minutes for an hour.
  const given = source.unit ?? (name === "ssd" && intervalSeconds !== 86_400 ? "min" : wanted);
  const values = convertUnits(source.values, given, wanted, { file, name, intervalSeconds });
  const median = medianOf(values);
  const refuse = (looksLike: string, unit: string): never => {
    const message = `${name} looks like ${looksLike}, not ${given}. Label it "${name} [${unit}]".`;
    throw new FirnError(message, { file });
  };
  if (wanted === "K" && median < 150) {
    if (!allowsCelsius || source.unit) refuse("°C", "degC");
    if (values.some((value) => value > 60)) refuse("°F", "degF");
    report?.(`${file}: ${name} is read as °C.`);
    return values.map((value) => value + ZERO_CELSIUS);
  }
  if (wanted === "K" && median > 400) refuse("K", "K");
  if (wanted === "Pa" && median < 1200) refuse("hPa", "hPa");
  if (wanted === "%" && median > 150) refuse("%", "%");
  if (wanted === "%" && !source.unit) {
    const isFraction = values.some((value) => value > 0) && !values.some((value) => value > 1.1);
    if (isFraction) refuse("a fraction from 0 to 1", "1");
  }
  return values;
}
