import { expect, it } from "vitest";
import {
  cascadeToFiveMinutes,
  dailyFromHourly,
  disaggregate,
  fitCascade,
  fitStatistics,
  formatStatistics,
  parseStatistics,
} from "../../src/disaggregation/index.js";
import {
  ALPS,
  greatestDifference,
  madeUpHours,
  ROSENTHAL,
  rosenthal,
  sharedRows,
  sum,
} from "../disaggregation/records.js";
import { describeShared } from "../shared.js";
import { describeStationPython, stationPython } from "./python.js";

const PRELUDE = `
import contextlib, io, os, tempfile, melodist, numpy as np, pandas as pd
def frame(series, freq):
    table = pd.DataFrame({k: v for k, v in series.items() if k != "start"}, dtype=float)
    return table.set_index(pd.date_range(pd.Timestamp(series["start"], unit="ms"), periods=len(table), freq=freq))
def load(text):
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "statistics.json")
        with open(path, "w") as file: file.write(text)
        return melodist.StationStatistics.from_json(path)
def describe(values):
    wet = values[values > 0]
    return [len(wet) / len(values), *np.quantile(wet, [0.5, 0.9, 0.99])]
`;

/** The wet share, and the median, 90% and 99% quantiles of the wet steps. */
function describeRain(runs) {
  const wet = Float64Array.from(
    runs.flatMap((run) => [...run.filter((value) => value > 0)]),
  ).sort();
  return [
    wet.length / (runs.length * runs[0].length),
    ...[0.5, 0.9, 0.99].map((share) => wet[Math.floor(share * wet.length)]),
  ];
}

function expectSameRain(own, peer) {
  [0.02, 0.04, 0.04, 0.06].forEach((margin, index) =>
    expect(Math.abs(own[index] / peer[index] - 1)).toBeLessThan(margin),
  );
}
const seeds = (count) => [...Array(count).keys()];

describeStationPython("MELODIST", () => {
  it("reads Firn's statistics, and gives Firn's hours from them", () => {
    const record = madeUpHours(365);
    const daily = {
      ...dailyFromHourly(record),
      ssd: dailyFromHourly(record).glob.map((glob) => glob / 40),
    };
    const statistics = fitStatistics(record, {
      ...ALPS,
      daily,
      calibrateRadiation: "monthly",
      cascade: { averageLevels: false },
    });
    const peer = stationPython.evaluate(
      `${PRELUDE}
station = melodist.Station(lon=11, lat=47, timezone=1, data_daily=frame(data["daily"], "D"))
station.statistics = load(data["statistics"])
station.disaggregate_temperature("sine_mean", "sun_loc_shift")
station.disaggregate_humidity("month_hour_precip_mean")
station.disaggregate_wind("cosine")
station.disaggregate_radiation("pot_rad_via_ssd")
station.disaggregate_precipitation("cascade")
result = {name: column.values for name, column in station.data_disagg.items()}
result["text"] = station.statistics.to_json()`,
      { daily, statistics: formatStatistics(statistics) },
    );
    const methods = {
      temperature: "sine_mean",
      minMaxTime: "sun_loc_shift",
      humidity: "month_hour_precip_mean",
      wind: "cosine",
      radiation: "pot_rad_via_ssd",
    };
    for (const fitted of [statistics, parseStatistics(peer.text)]) {
      const own = disaggregate(daily, { ...ALPS, ...methods, statistics: fitted });
      for (const name of ["temp", "hum", "wind", "glob"])
        expect(greatestDifference(own[name], peer[name]), name).toBeLessThan(0.011);
    }
    expect(sum(peer.precip)).toBeCloseTo(sum(daily.precip), 6);
  });

  describeShared("cascade on Rosenthal", () => {
    // Gaps are closed, because MELODIST counts an interval beside one as isolated and Firn omits it.
    it("has the same probabilities", () => {
      const { start, precip } = rosenthal(2014, 2015);
      const record = { start, precip: precip.map((value) => value || 0) };
      const peer = stationPython.evaluate(
        `${PRELUDE}result = vars(melodist.build_casc(frame(data, "h"), percentile=70)[0])`,
        record,
      );
      const [own] = fitCascade(record, { percentile: 70 })[0].levels;
      for (const table of ["p01", "p10", "pxx", "wxx"])
        expect(greatestDifference(own[table].flat(2), peer[table].flat(2)), table).toBeLessThan(
          1e-9,
        );
    });

    it.each([true, false])(
      "has the same wet hours and intensities (levels averaged: %s)",
      (averageLevels) => {
        const { start, precip } = rosenthal(2014, 2015);
        const record = { start, precip };
        const daily = {
          start: Date.UTC(2016, 0, 1),
          precip: dailyFromHourly(rosenthal(2016), { minHours: 1 }).precip,
        };
        const peer = stationPython.evaluate(
          `${PRELUDE}
np.random.seed(1)
[fitted] = melodist.build_casc(frame(data["record"], "h"), avg_stats=data["averageLevels"])
days = frame(data["daily"], "D").precip
runs = [melodist.precipitation.disagg_prec_cascade(days, fitted).values for _ in range(100)]
result = describe(np.concatenate(runs))`,
          { record, daily, averageLevels },
        );
        const statistics = { cascade: fitCascade(record, { averageLevels }) };
        expectSameRain(
          describeRain(
            seeds(100).map(
              (seed) => disaggregate(daily, { ...ROSENTHAL, statistics, seed }).precip,
            ),
          ),
          peer,
        );
      },
    );

    it("has the same wet 5 minutes and intensities", () => {
      const levels = 10;
      const rows = sharedRows("data/rosenthal/precip_5min.csv.gz").slice(0, 730 * 288);
      const record = {
        start: Date.UTC(2010, 4, 1),
        precip: Float64Array.from(rows, ([, value]) => Number(value)),
      };
      const daily = {
        start: record.start,
        precip: Float64Array.from({ length: 365 }, (_, day) =>
          sum(record.precip.subarray(288 * day, 288 * day + 288)),
        ),
      };
      const peer = stationPython.evaluate(
        `${PRELUDE}
np.random.seed(1)
[fitted] = melodist.build_casc(frame(data["record"], "5min"), hourly=False, level=data["levels"])
days = frame(data["daily"], "D").precip
runs = [melodist.precipitation.disagg_prec_cascade(days, fitted, hourly=False, level=data["levels"]).values for _ in range(20)]
result = describe(np.concatenate(runs))`,
        { record, daily, levels },
      );
      const cascade = fitCascade(record, { levels });
      expectSameRain(
        describeRain(seeds(100).map((seed) => cascadeToFiveMinutes(daily, cascade, seed))),
        peer,
      );
    });
  });
});
