// What a daily station borrows from the setup's other stations: statistics and the timing of rain.

import { HOURS, missing, sumOfDay } from "../disaggregation/arrays.js";
import { hoursFrom, lengthOf, midnightOf } from "../disaggregation/series.js";
import { fitStatistics } from "../disaggregation/statistics.js";
import type {
  DailySeries,
  HourlySeries,
  Site,
  StationStatistics,
} from "../disaggregation/types.js";
import { MS_PER_DAY, MS_PER_HOUR, type Timestamp } from "../time.js";

export interface Neighbor {
  id: string;
  file: string;
  site: Site;
  /** Stamped at the start of each hour. */
  hourly: HourlySeries;
}

const FITTED = ["temp", "precip", "glob", "hum", "wind"] as const;
/** A record with fewer hours of a variable lends no statistics for it. */
const MIN_HOURS = 30 * HOURS;

/** Degrees of latitude, squared; never quite zero, so that it can weigh. */
function squaredDistance(one: Site, other: Site): number {
  const east = ((one.longitude - other.longitude + 540) % 360) - 180;
  return (
    (one.latitude - other.latitude) ** 2 +
    (east * Math.cos((one.latitude * Math.PI) / 180)) ** 2 +
    1e-10
  );
}

export interface Borrowed {
  statistics: StationStatistics;
  source: string;
}

/** Fits each variable on the nearest station that has it. Sites with the same lenders share a fit. */
export function statisticsLender(neighbors: Neighbor[]): (site: Site) => Borrowed | undefined {
  const able = FITTED.map((name) =>
    neighbors.filter(
      ({ hourly }) =>
        (hourly[name]?.filter((value) => !Number.isNaN(value)).length ?? 0) >= MIN_HOURS,
    ),
  );
  const fits = new Map<string, Borrowed>();
  return (site) => {
    const nearest = able.map((candidates) =>
      candidates
        .toSorted(
          (one, other) => squaredDistance(site, one.site) - squaredDistance(site, other.site),
        )
        .at(0),
    );
    const lenders = [...new Set(nearest)].filter((lender) => lender !== undefined);
    if (lenders.length === 0) return undefined;
    const key = JSON.stringify(nearest.map((lender) => lender?.id));
    if (!fits.has(key)) {
      const start = midnightOf(Math.min(...lenders.map(({ hourly }) => hourly.start)));
      const end = Math.max(
        ...lenders.map(({ hourly }) => hourly.start + lengthOf(hourly) * MS_PER_HOUR),
      );
      const record: HourlySeries = { start };
      FITTED.forEach((name, index) => {
        const lender = nearest[index];
        if (lender)
          record[name] = hoursFrom(lender.hourly, start, (end - start) / MS_PER_HOUR)[name];
      });
      const statistics = fitStatistics(record, {
        ...lenders[0].site,
        file: lenders.map(({ file }) => file).join(", "),
      });
      fits.set(key, { statistics, source: lenders.map(({ id }) => id).join(", ") });
    }
    return fits.get(key);
  };
}

/**
 * The hourly stations' precipitation, weighted by inverse squared distance, on `dayCount` days
 * from `start`. A station counts on the days that it has whole.
 */
export function nearbyPrecipitation(
  site: Site,
  neighbors: Neighbor[],
  start: Timestamp,
  dayCount: number,
): Float64Array {
  const sums = new Float64Array(dayCount * HOURS);
  const weights = new Float64Array(dayCount);
  for (const { site: other, hourly } of neighbors) {
    const { precip } = hoursFrom(
      { start: hourly.start, precip: hourly.precip },
      start,
      sums.length,
    );
    const weight = 1 / squaredDistance(site, other);
    for (let day = 0; precip && day < dayCount; day++) {
      if (Number.isNaN(sumOfDay(precip, day))) continue;
      weights[day] += weight;
      for (let index = day * HOURS; index < (day + 1) * HOURS; index++)
        sums[index] += weight * precip[index];
    }
  }
  return sums.map((sum, index) => sum / weights[Math.floor(index / HOURS)]);
}

/** The greatest total of any station on each day: wet wherever one of them is. */
export function wettestTotals(stations: DailySeries[]): DailySeries & { precip: Float64Array } {
  const start = Math.min(...stations.map((station) => station.start));
  const firstDayOf = (station: DailySeries): number => (station.start - start) / MS_PER_DAY;
  const precip = missing(
    Math.max(...stations.map((station) => firstDayOf(station) + lengthOf(station))),
  );
  for (const station of stations) {
    station.precip?.forEach((total, day) => {
      const index = firstDayOf(station) + day;
      if (total >= 0 && !(precip[index] >= total)) precip[index] = total;
    });
  }
  return { start, precip };
}
