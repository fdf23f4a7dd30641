import { readFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import {
  dailyFromHourly,
  disaggregate,
  fitStatistics,
  parseStatistics,
} from "../../src/disaggregation/index.js";
import { describeShared, sharedPath } from "../shared.js";
import { greatestDifference, mean, rmse, ROSENTHAL, rosenthal, sharedColumns } from "./records.js";

function optionsOf(column) {
  const [name, method, minMaxTime, night] = column.split(":");
  return {
    temp: { temperature: method, minMaxTime, modNighttime: night !== undefined },
    hum: { humidity: method, temperature: "sine_min_max", minMaxTime: "sun_loc" },
    wind: { wind: method },
    glob: { radiation: method },
  }[name];
}

describeShared("Rosenthal 2016, fitted on 2014 and 2015", () => {
  const statistics = {};
  let daily, expected;
  beforeAll(() => {
    daily = { start: Date.UTC(2016, 0, 1), ...sharedColumns("expected/melodist/daily_2016.csv") };
    expected = sharedColumns("expected/melodist/hourly_2016.csv");
    statistics.MELODIST = parseStatistics(
      readFileSync(sharedPath("expected/melodist/statistics.json"), "utf8"),
    );
    statistics.Firn = fitStatistics(rosenthal(2014, 2015), ROSENTHAL);
  });

  it.each(["MELODIST", "Firn"])(
    "gives all of MELODIST's columns from %s's statistics",
    (source) => {
      expect(Object.keys(expected)).toHaveLength(20);
      for (const [column, values] of Object.entries(expected)) {
        const hourly = disaggregate(daily, {
          ...ROSENTHAL,
          ...optionsOf(column),
          statistics: statistics[source],
        });
        expect(greatestDifference(hourly[column.split(":")[0]], values), column).toBeLessThan(0.01);
      }
    },
  );

  it("fits the thresholds of MELODIST's cascade", () => {
    const [own, peer] = [statistics.Firn, statistics.MELODIST].map(
      ({ cascade }) => cascade[0].levels,
    );
    expect(
      greatestDifference(...[own, peer].map((levels) => levels.map(({ threshold }) => threshold))),
    ).toBeLessThan(1e-9);
  });

  it("aggregates to MELODIST's days when any hour counts", () => {
    const own = dailyFromHourly(rosenthal(2016), { minHours: 1 });
    for (const name of Object.keys(daily).slice(1))
      expect(greatestDifference(own[name], daily[name]), name).toBeLessThan(1e-3);
  });

  it("is nearer to the measurements with auto than with MELODIST's best methods", () => {
    const hourly = disaggregate(daily, { ...ROSENTHAL, statistics: statistics.Firn });
    const observed = rosenthal(2016);
    for (const [name, best] of Object.entries({ temp: 1.21, hum: 6.91, glob: 57.1, wind: 0.51 })) {
      expect(rmse(hourly[name], observed[name]), name).toBeLessThan(best);
    }
  });

  it("has about as many wet hours as were measured, even without statistics", () => {
    const wetHours = ({ precip }) => precip.filter((value) => value >= 0.1).length;
    const ratio = wetHours(disaggregate(daily, ROSENTHAL)) / wetHours(rosenthal(2016));
    expect(Math.abs(ratio - 1)).toBeLessThan(0.25);
  });

  it("changes no more at midnight than the measurements do", () => {
    const steps = (values) =>
      values
        .map((value, hour) => (hour % 24 === 0 ? Math.abs(value - values[hour - 1]) : NaN))
        .filter(Number.isFinite);
    const hourly = disaggregate(daily, { ...ROSENTHAL, statistics: statistics.Firn });
    const observed = rosenthal(2016);
    for (const name of ["temp", "hum", "wind"]) {
      expect(mean(steps(hourly[name])), name).toBeLessThan(mean(steps(observed[name])));
      expect(Math.max(...steps(hourly[name])), name).toBeLessThan(
        Math.max(...steps(observed[name])),
      );
    }
  });
});
