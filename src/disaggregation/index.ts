// Daily station values to hourly ones. See docs/disaggregation.md.

export { cascadeToFiveMinutes } from "./cascade.js";
export { fitCascade, type CascadeOptions } from "./cascade-fit.js";
export { disaggregate, type Disaggregated } from "./disaggregate.js";
export {
  interpolateReadings,
  type DailyReading,
  type InterpolationOptions,
} from "./interpolate.js";
export {
  dailyFromHourly,
  dropIncompleteDays,
  findGaps,
  regularSeries,
  type Gap,
} from "./series.js";
export { potentialRadiation, sunTimes, type Exposure, type SunTimes } from "./solar.js";
export { fitStatistics, type FitOptions } from "./statistics.js";
export { formatStatistics, parseStatistics } from "./statistics-json.js";
export type {
  CascadeSeason,
  DailySeries,
  DisaggregationOptions,
  HourlySeries,
  Site,
  StationStatistics,
} from "./types.js";
