import { describe, expect, it } from "vitest";
import {
  dailyFromHourly,
  disaggregate,
  dropIncompleteDays,
  findGaps,
  fitCascade,
  fitStatistics,
  interpolateReadings,
  potentialRadiation,
  regularSeries,
  sunTimes,
} from "../../src/disaggregation/index.js";
import {
  ALPS,
  DAY,
  filled,
  greatestDifference,
  HOUR,
  hoursOf,
  madeUpHours,
  mean,
  rmse,
  steadyDays,
  sum,
} from "./records.js";

const SVALBARD = { latitude: 78, longitude: 15, timezone: 1 };
const record = madeUpHours(365);
const statistics = fitStatistics(record, ALPS);
const peakHour = (hours) => hours.indexOf(Math.max(...hours));

describe("where MELODIST is wrong", () => {
  it.each(["pot_rad", "pot_rad_via_ssd", "pot_rad_via_bc"])(
    "%s is zero in polar night",
    (radiation) => {
      const daily = steadyDays("2020-12-20", 2, { tmin: 255, tmax: 260, glob: 0, ssd: 0 });
      expect(disaggregate(daily, { ...SVALBARD, radiation }).glob).toEqual(filled(48, 0));
    },
  );

  it("lights a slope by day only, from the side that it faces", () => {
    const site = { latitude: 47, longitude: 15, timezone: 1 };
    const at = (hour, exposure) =>
      potentialRadiation(Date.UTC(2020, 5, 21, hour), site, exposure).direct;
    expect(at(0, { slope: 40 })).toBe(0);
    expect(at(8, { slope: 40, aspect: 90 })).toBeCloseTo(at(16, { slope: 40, aspect: 270 }), 9);
    expect(at(7, { slope: 40, aspect: 270 })).toBe(0);
    // At noon the sun stands 47 - 23.44 degrees from the zenith.
    expect(at(12, {}) / at(12, { slope: 23.563 })).toBeCloseTo(
      Math.cos((23.563 * Math.PI) / 180),
      6,
    );
  });

  it("joins the extremes of dark days by straight lines", () => {
    const daily = {
      start: Date.UTC(2020, 11, 20),
      tmin: Float64Array.of(250, 244),
      tmax: Float64Array.of(256, 250),
    };
    const { temp } = disaggregate(daily, { ...SVALBARD, temperature: "sine_min_max" });
    // The second day is colder, so its maximum comes first.
    expect([0, 6, 12, 18, 24, 30, 42, 47].map((hour) => temp[hour])).toEqual([
      250, 250, 253, 256, 253, 250, 244, 244,
    ]);
  });

  it("makes a sine without a mean temperature, and beside a gap", () => {
    const daily = regularSeries([0, 2 * DAY], { tmin: [270, 280], tmax: [280, 290] }, 86_400);
    for (const temperature of ["sine_min_max", "sine_mean"]) {
      const { temp } = disaggregate(daily, { ...ALPS, temperature });
      expect([2, 14, 20, 30, 50, 62].map((hour) => temp[hour])).toEqual([
        270,
        280,
        275,
        NaN,
        280,
        290,
      ]);
    }
  });

  it("leaves the day's extremes for the next minimum, unless clipped", () => {
    const daily = { start: 0, tmin: Float64Array.of(275, 260), tmax: Float64Array.of(280, 265) };
    const lastHour = (clipToExtremes) =>
      disaggregate(daily, { ...ALPS, temperature: "sine_min_max", clipToExtremes }).temp[23];
    expect(lastHour(false)).toBeCloseTo(270 - 10 * Math.SQRT1_2, 9);
    expect(lastHour(true)).toBe(275);
  });

  it("keeps the mean of random wind, with the spread of its Weibull factors", () => {
    const { wind } = disaggregate(steadyDays("2020-01-01", 500, { wind: 1 }), {
      ...ALPS,
      wind: "random",
    });
    expect(mean(wind)).toBeCloseTo(1, 12);
    // sqrt(Γ(1.6) / Γ(1.3)² - 1) = 0.331, less a little for the fixed daily mean.
    expect(rmse(wind, filled(wind.length, 1))).toBeCloseTo(0.326, 2);
  });

  it("shifts equal precipitation", () => {
    const daily = { start: 0, precip: Float64Array.of(24, 48) };
    const { precip } = disaggregate(daily, {
      ...ALPS,
      precipitation: "equal",
      precipitationShift: 7,
    });
    expect([6, 7, 30, 31].map((hour) => precip[hour])).toEqual([NaN, 1, 1, 2]);
  });

  it("does not sum missing precipitation to zero", () => {
    const hourly = { start: 0, precip: filled(72, 1).fill(NaN, 24, 49) };
    expect([...dailyFromHourly(hourly).precip]).toEqual([24, NaN, NaN]);
    expect([...dailyFromHourly(hourly, { minHours: 1 }).precip]).toEqual([24, NaN, 23]);
  });

  it("gives a day of full sunshine the clear sky, and one without a quarter of it", () => {
    const at = (ssd) =>
      disaggregate(steadyDays("2020-06-21", 1, { ssd }), { ...ALPS, radiation: "pot_rad_via_ssd" })
        .glob[12];
    const clear = potentialRadiation(Date.UTC(2020, 5, 21, 12), ALPS).direct;
    expect(at(sunTimes(173, ALPS).dayLength)).toBeCloseTo(clear, 9);
    expect(at(0)).toBeCloseTo(clear / 4, 9);
  });
});

describe("auto", () => {
  const unseen = madeUpHours(365, { seed: 2 });
  const daily = dailyFromHourly(unseen);

  it("learns a station's own courses", () => {
    const [fitted, plain] = [{ statistics }, {}].map((options) =>
      disaggregate(daily, { ...ALPS, ...options }),
    );
    for (const name of ["temp", "hum", "wind"])
      expect(rmse(fitted[name], unseen[name]), name).toBeLessThan(
        0.9 * rmse(plain[name], unseen[name]),
      );
  });

  it.each([{ statistics }, {}])("has no jump at midnight", (options) => {
    const hourly = disaggregate(daily, { ...ALPS, ...options });
    for (const name of ["temp", "hum", "wind"]) {
      const stepsAt = (hour) =>
        daily.temp
          .slice(1)
          .map((_, day) =>
            Math.abs(hourly[name][24 * day + hour] - hourly[name][24 * day + hour - 1]),
          );
      expect(Math.max(...stepsAt(24)), name).toBeLessThan(Math.max(...stepsAt(22), ...stepsAt(26)));
    }
  });

  it("follows the sun, whatever the clock", () => {
    const steady = steadyDays("2020-03-20", 3, { tmin: 280, tmax: 290, glob: 200 });
    for (const [longitude, noon] of [
      [0, 12],
      [150, 2],
      [-120, 20],
    ]) {
      const { temp, glob } = disaggregate(steady, { latitude: -35, longitude, timezone: 0 });
      expect(peakHour(hoursOf(glob, 1))).toBe(noon);
      expect([noon + 2, noon + 3]).toContain(peakHour(hoursOf(temp, 1)));
    }
  });

  it("says what it made each column from", () => {
    const daily = {
      ...steadyDays("2020-06-01", 2, { tmin: 280, tmax: 290, precip: 1 }),
      glob: Float64Array.of(200, NaN),
    };
    expect(disaggregate(daily, ALPS).methods).toEqual({
      temp: "auto: the sun's course, from tmin and tmax",
      precip: "generic cascade",
      glob: "auto: the sun's course, from glob on 1 of 2 days; tmin and tmax (an estimate) on 1 of 2 days",
      hum: "auto: the course of temperature, from temperature (an estimate)",
    });
  });

  it("corrects only the months that the record covered", () => {
    const spring = fitStatistics(madeUpHours(120), ALPS);
    expect(disaggregate(daily, { ...ALPS, statistics: spring }).methods.temp).toMatch(
      /fitted course on 120 of 365 days/,
    );
    expect(() =>
      disaggregate(daily, { ...ALPS, statistics: spring, temperature: "mean_course_mean" }),
    ).toThrow(/month 5/);
  });
});

describe("precipitation", () => {
  const daily = dailyFromHourly(record);

  it("follows a master station, and is even where that is dry or incomplete", () => {
    const precip = filled(72, 0);
    [precip[3], precip[4], precip[50], precip[51]] = [1, 3, 2, NaN];
    const hourly = disaggregate(steadyDays("1970-01-01", 3, { precip: 24 }), {
      ...ALPS,
      precipitation: "masterstation",
      master: { start: 0, precip },
    });
    expect([2, 3, 4, 30, 50].map((hour) => hourly.precip[hour])).toEqual([0, 6, 18, 1, 1]);
    expect(hourly.methods.precip).toBe("masterstation on 1 of 3 wet days, else equal");
  });

  it("repeats for a seed, whichever part of the record is given", () => {
    const run = (days, seed) => disaggregate(days, { ...ALPS, statistics, seed }).precip;
    const later = { start: daily.start + 100 * DAY, precip: daily.precip.slice(100) };
    expect(run(later, 5).slice(24)).toEqual(run(daily, 5).slice(101 * 24));
    expect(run(daily, 5)).not.toEqual(run(daily, 6));
  });

  it("gives each season its own cascade", () => {
    // Winter has showers of one hour, and summer rain that never stops.
    const precip = record.precip.map((_, hour) => (hour >= 181 * 24 ? 1 : Number(hour % 67 === 0)));
    const cascade = fitCascade(
      { ...record, precip },
      {
        seasons: [
          [1, 2, 3, 4, 5, 6],
          [7, 8, 9, 10, 11, 12],
        ],
      },
    );
    const hourly = disaggregate(
      {
        start: record.start,
        precip: daily.precip.map((_, day) => (day > 181 ? 24 : Number(day % 3 === 0) / 2)),
      },
      { ...ALPS, statistics: { cascade } },
    );
    expect(hoursOf(hourly.precip, 30).filter(Boolean).length).toBeLessThanOrEqual(2);
    expect(hoursOf(hourly.precip, 250)).toEqual(filled(24, 1));
  });

  it("parts small from large at the percentile", () => {
    const precip = Float64Array.from({ length: 202 }, (_, hour) => (hour % 2 ? 0 : 1 + hour / 2));
    expect(fitCascade({ start: 0, precip }, { percentile: 90 })[0].levels[0].threshold).toBe(91);
  });
});

describe("calibration", () => {
  it.each([
    ["all", () => 0.2],
    ["seasonal", (month) => 0.1 + (0.05 * (((month + 1) % 12) - ((month + 1) % 3))) / 3],
    ["monthly", (month) => 0.1 + month / 100],
  ])("finds Ångström's coefficients for %s", (calibrateRadiation, intercept) => {
    const daily = {
      start: record.start,
      ssd: Float64Array.from({ length: 365 }, (_, day) => day % 8),
    };
    const angstrom = {
      a: Array.from({ length: 12 }, (_, month) => intercept(month)),
      b: Array(12).fill(0.6),
    };
    const { glob } = disaggregate(daily, {
      ...ALPS,
      radiation: "pot_rad_via_ssd",
      statistics: { angstrom },
    });
    const fitted = fitStatistics(
      { start: record.start, glob },
      { ...ALPS, calibrateRadiation, daily },
    ).angstrom;
    expect(
      greatestDifference([...fitted.a, ...fitted.b], [...angstrom.a, ...angstrom.b]),
    ).toBeLessThan(1e-9);
  });

  it("finds Bristow and Campbell's", () => {
    const bristowCampbell = { a: Array(12).fill(0.9), c: Array(12).fill(2.1) };
    const { glob } = disaggregate(dailyFromHourly(record), {
      ...ALPS,
      radiation: "pot_rad_via_bc",
      statistics: { bristowCampbell },
    });
    const { a, c } = fitStatistics(
      { ...record, glob },
      { ...ALPS, calibrateRadiation: "seasonal" },
    ).bristowCampbell;
    expect(
      greatestDifference([...a, ...c], [...bristowCampbell.a, ...bristowCampbell.c]),
    ).toBeLessThan(1e-9);
  });

  it("leaves out a few impossible hours, but refuses many", () => {
    const notes = [];
    const fit = (value, end) =>
      fitStatistics(
        { start: record.start, wind: record.wind.slice().fill(value, 0, end) },
        { ...ALPS, report: (note) => notes.push(note) },
      );
    expect(fit(-1e7, 3)).toEqual(fit(NaN, 3));
    expect(notes).toEqual([expect.stringMatching(/3 values of wind .* count as missing/)]);
    expect(() => fit(400, 2000)).toThrow(/wind is 400/);
  });

  it("warns of a record on another clock", () => {
    const notes = [];
    disaggregate(dailyFromHourly(record), {
      ...ALPS,
      timezone: -1,
      statistics,
      report: (note) => notes.push(note),
    });
    expect(notes.join()).toMatch(/fitted in time zone 1.*centred 2\.0 h after solar noon/);
  });
});

describe("series", () => {
  it("interpolates readings at fixed hours, up to a limit", () => {
    const readings = [
      { hour: 18, values: [12, NaN, NaN] },
      { hour: 6, values: [0, 6, NaN] },
    ];
    const at = (options, hours) =>
      hours.map((hour) => interpolateReadings(readings, options)[hour]);
    expect(at({}, [0, 6, 9, 24, 54, 55])).toEqual([0, 0, 3, 9, 6, NaN]);
    expect(at({ method: "nearest" }, [11, 13])).toEqual([0, 12]);
    // Midway, a natural spline on three even knots lies 3/32 of their second difference off the line.
    expect(at({ method: "cubic" }, [12])[0]).toBeCloseTo(6 + (3 / 32) * 18, 12);
  });

  it("finds absent rows and missing values", () => {
    const times = [0, 1, 4, 5, 6].map((hour) => hour * HOUR);
    expect(findGaps(times, 3600)).toEqual([{ after: HOUR, before: 4 * HOUR }]);
    expect(findGaps(times, 3600, [1, 1, 1, NaN, 1])[1]).toEqual({
      after: 4 * HOUR,
      before: 6 * HOUR,
    });
  });

  it("drops incomplete days", () => {
    const hourly = {
      start: 5 * HOUR,
      precip: Float64Array.from({ length: 60 }, (_, hour) => hour + 5),
    };
    expect(dropIncompleteDays(hourly)).toEqual({ start: DAY, precip: hourly.precip.slice(19, 43) });
    expect(sum(dropIncompleteDays(hourly, 7).precip)).toBe((48 * (7 + 54)) / 2);
  });
});

it.each([
  [{ tmin: -3, tmax: 5 }, {}, /tmin is -3 at 2020-01-01 00:00, which looks like °C/],
  [{ tmin: 280, tmax: 270 }, {}, /above tmax \(270\) on 2020-01-01/],
  [{ hum: 0.8 }, {}, /looks like a fraction/],
  [{ precip: -99 }, {}, /outside 0 to 2000 mm/],
  [{ precip: NaN }, {}, /no daily values/],
  [{ wind: 1 }, { wind: "cosine" }, /wind cosine needs statistics/],
  [{ wind: 1 }, { wind: "gusty" }, /Choose from auto, equal/],
  [{ wind: 1 }, { radiation: "pot_rad" }, /needs daily values of glob/],
  [{ precip: 1 }, { precipitation: "masterstation" }, /needs hourly precipitation/],
  [{ wind: 1 }, { latitude: 120 }, /latitude is 120/],
])("refuses %o with %o", (values, options, message) => {
  expect(() => disaggregate(steadyDays("2020-01-01", 2, values), { ...ALPS, ...options })).toThrow(
    message,
  );
});
