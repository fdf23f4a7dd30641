import { FirnError } from "../errors.js";
import { type NetcdfFile, openNetcdf } from "./netcdf-reader.js";
import { readTimes } from "./netcdf-time.js";
import { collectColumns } from "./station-file-columns.js";
import type { StationPlace, StationRecord } from "./station-record.js";
import { commonStep, isOneRowADay, midnightOf, sortRows } from "./station-rows.js";

/** openAMUNDSEN's station file: series over `time`, and the scalars `lon`, `lat` and `alt`. */
export async function readStationNetcdf(bytes: Uint8Array, file: string): Promise<StationRecord> {
  const netcdf = await openNetcdf(bytes, file);
  try {
    return recordOf(netcdf, file);
  } finally {
    netcdf.close();
  }
}

function recordOf(netcdf: NetcdfFile, file: string): StationRecord {
  const time = netcdf.variables.get("time");
  if (!time) throw new FirnError('it has no variable "time", as a station file must.', { file });
  const { times, utcOffsetHours } = readTimes(time, file);
  const isDaily = isOneRowADay(times);
  const step = commonStep(times.toSorted());
  const columns = collectColumns(
    (names) => {
      const variable = names.map((name) => netcdf.variables.get(name)).find(Boolean);
      if (!variable) return undefined;
      const { name, shape, attributes } = variable;
      if (shape.reduce((size, length) => size * length, 1) !== times.length) {
        const message = `${name} is not one series over time. Cut the file to one station.`;
        throw new FirnError(message, { file });
      }
      return { name, unit: attributes.units?.toString() || undefined, values: variable.read() };
    },
    { file, intervalSeconds: isDaily ? 86_400 : step && step / 1000 },
  );
  const stated = netcdf.attributes.timezone;
  return {
    ...sortRows({ times: isDaily ? times.map(midnightOf) : times, columns }, file),
    place: placeOf(netcdf),
    timezone:
      utcOffsetHours ?? (typeof stated === "number" && Math.abs(stated) <= 14 ? stated : undefined),
    isDaily,
  };
}

function placeOf({ variables, attributes }: NetcdfFile): StationPlace {
  const place: StationPlace = {};
  const scalars = { longitude: "lon", latitude: "lat", altitude: "alt" } as const;
  for (const key of ["longitude", "latitude", "altitude"] as const) {
    const value = (variables.get(scalars[key]) ?? variables.get(key))?.read()[0];
    if (Number.isFinite(value)) place[key] = value;
  }
  if (attributes.station_id !== undefined) place.id = String(attributes.station_id);
  if (attributes.station_name !== undefined) place.name = String(attributes.station_name);
  return place;
}
