// Daily stations in a run of shorter steps.

import type { Config } from "../config/index.js";
import type { FileSource } from "../files.js";
import type { SourceRecord, StationSource } from "../formats/station-source.js";
import { projectionOf } from "../terrain/crs.js";
import { MS_PER_HOUR } from "../time.js";
import { disaggregateStations, type StationSeries } from "./daily-stations.js";
import {
  filteredRecord,
  needsDisaggregation,
  surveyOf,
  type StationContext,
  type StationSurvey,
} from "./stations-series.js";
import type { ChosenStation } from "./stations.js";
import type { Station } from "./types.js";

/** The daily ones among the stations, in their order, spread over the run's steps. */
export async function surveyDailyStations(
  files: FileSource,
  chosen: ChosenStation[],
  config: Config,
  context: StationContext,
): Promise<StationSurvey[]> {
  const { clock, report } = context;
  const projection = await projectionOf(context.grid.crs);
  const daily: { station: Station; source: StationSource; series: StationSeries }[] = [];
  const subdaily: StationSeries[] = [];
  for (const { station, source: open } of chosen) {
    const source = await open();
    const isDaily = needsDisaggregation(source, clock);
    // The statistics are fitted on whole records. What the others' rows have to tell is told.
    const { times, columns } = filteredRecord(source, config, {
      report: isDaily ? report : () => {},
    });
    const [longitude, latitude] = projection.toLonLat(station.x, station.y);
    const { sunshine, ...rest } = columns;
    const values = { ...rest, ...(sunshine && { sunshine_duration: sunshine }) };
    const series = {
      id: station.id,
      file: source.file,
      longitude,
      latitude,
      times,
      series: values,
    };
    if (isDaily) daily.push({ station, source, series });
    else subdaily.push(series);
  }
  const hourly = await disaggregateStations(files, config, {
    daily: daily.map(({ series }) => series),
    subdaily,
    report,
  });
  return daily.map(({ station, source }, index) => {
    const { times, series: columns } = hourly[index];
    const record: SourceRecord = {
      times,
      columns,
      place: {},
      timezone: undefined,
      isDaily: false,
      interval: MS_PER_HOUR,
      firstRow: 0,
    };
    return surveyOf(station, source, record, config, context);
  });
}
