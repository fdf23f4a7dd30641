import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { writeSmet } from "../../src/formats/station/smet-writer.js";
import { readSmet } from "../../src/formats/station/smet.js";
import { describeShared, sharedPath } from "../shared.js";
import { encode, rounded, SMET, stamps } from "./station-samples.js";

const read = (text) => readSmet(encode(text), "a.smet");
const plain = (fields, rows) =>
  read(`SMET 1.1 ASCII\n[HEADER]\nnodata = -999\nfields = ${fields}\n[DATA]\n${rows}`);

it("multiplies, then adds, and looks for nodata before either", () => {
  const record = read(SMET);
  expect(rounded(record.columns.temp)).toEqual([271.65, NaN, 273.65]);
  expect(rounded(record.columns.rel_hum)).toEqual([80, 85, 90]);
  expect(stamps(record)[0]).toBe("2020-01-31T23:00");
  expect(record).toMatchObject({ timezone: 1, isDaily: false });
  expect(record.place).toEqual({
    id: "PEAK",
    name: "High Peak",
    latitude: 46.5,
    longitude: 9.8,
    altitude: 2500,
  });
});

it("adds first in version 1.0", () => {
  expect(read(SMET.replace("1.1", "1.0").replace("273.15", "2731.5")).columns.temp[0]).toBeCloseTo(
    271.65,
  );
});

it("lets the header turn a column into nodata", () => {
  const text = SMET.replace("273.15", "-999").replace("1 0.1 ", "1 0 ");
  expect([...read(text).columns.temp]).toEqual([NaN, NaN, NaN]);
});

it("reads Julian days, intensities, offsets in stamps, and UTC by default", () => {
  const record = plain("julian PINT", "2451545.0 3\n2451545.020833 6\n");
  expect(stamps(record)).toEqual(["2000-01-01T12:00", "2000-01-01T12:30"]);
  expect([[...record.columns.precip], record.timezone]).toEqual([[1.5, 3], 0]);
  expect(stamps(plain("timestamp VW", "2020-01-01T12:00-03:30 1"))).toEqual(["2020-01-01T15:30"]);
});

it("reads any line end", () => {
  for (const end of ["\r", "\r\n"]) expect(read(SMET.replaceAll("\n", end))).toEqual(read(SMET));
});

it.each([
  [SMET.replace(" 1.3 1.5", ""), /line 17: it has 3 values for 5 fields/],
  [SMET.replace("02-01T01", "02-30T01"), /line 17: .* is not a time/],
  [SMET.replace("02-01T01", "02-01T00"), /line 17: 2020-02-01 00:00 comes twice/],
  [SMET.replace("0.4", "0,4"), /line 16: "0,4" is not a number/],
  [SMET.replace("273.15", "0"), /TA looks like °C/],
  [SMET.replace("0.01", "1"), /RH looks like %/],
  [SMET.replace("0 273.15", "273.15"), /line 11: units_offset has 4 values/],
  [SMET.replace("46.5", "146.5"), /line 5: latitude/],
  [SMET.replace("ASCII", "BINARY"), /binary/],
  [SMET.slice(0, 100), /cut short/],
])("refuses a faulty file: %#", (text, message) => {
  expect(() => read(text)).toThrow(message);
});

it("writes SMET's own units, and keeps minimum and maximum apart", () => {
  const record = {
    times: Float64Array.of(Date.UTC(2020, 0, 1), Date.UTC(2020, 0, 2)),
    columns: {
      temp_min: Float64Array.of(270, NaN),
      temp_max: Float64Array.of(280, 281),
      rel_hum: Float64Array.of(50, 75),
    },
    place: { id: "a", name: "One\n[DATA] # two" },
    timezone: -3.5,
    isDaily: true,
  };
  const text = new TextDecoder().decode(writeSmet(record));
  expect(text).toContain("timestamp TMIN TMAX RH\n[DATA]\n2020-01-01T00:00:00 270 280 0.5\n");
  expect(read(text)).toEqual({ ...record, place: { id: "a", name: "One [DATA] two" } });
});

describeShared("real SMET files", () => {
  it.each([
    ["WFJ_b", "2017-09-01T01:00", 1, 276.25, 100.3],
    ["FLU2", "2008-12-01T00:00", 1, 265.35, 100],
    ["sarp_example", "2012-10-05T00:00", 0, 278.82, 40],
  ])("%s", (name, start, timezone, temp, humidity) => {
    const record = readSmet(readFileSync(sharedPath(`data/smet/${name}.smet`)), name);
    expect([stamps(record)[0], record.timezone]).toEqual([start, timezone]);
    expect(rounded([record.columns.temp[0], record.columns.rel_hum[0]])).toEqual([temp, humidity]);
    const again = readSmet(writeSmet(record), name);
    expect(again.place).toEqual(record.place);
    expect(rounded(again.columns.rel_hum)).toEqual(rounded(record.columns.rel_hum));
  });
});
