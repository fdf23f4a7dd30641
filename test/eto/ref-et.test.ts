import { expect, it } from "vitest";
import { dailyEtoSeries, hourlyEtoSeries } from "../../src/eto/index.js";
import { describeShared } from "../shared.js";
import { differences, fallonDaily, fallonHourly, maricopa } from "./ref-et.js";

function compare(data, seriesOf, reference, label) {
  const { eto } = seriesOf({ ...data.station, reference }, data.times, data.weather);
  const result = differences(eto, data[reference.replace("asce-", "")]);
  console.log(label, reference, JSON.stringify(result));
  expect(result.count).toBe(data.times.length);
  return result;
}

// Ref-ET prints two decimals, and only one from 10 mm up.
describeShared("against Ref-ET", () => {
  it.each(["fao56", "asce-short", "asce-tall"])("18 years of Maricopa, %s", (reference) => {
    const { count, mean, worst } = compare(maricopa(), dailyEtoSeries, reference, "Maricopa");
    expect(count).toBe(6575);
    expect(mean).toBeLessThan(0.01);
    expect(worst).toBeLessThan(0.06);
  });

  it.each(["asce-short", "asce-tall"])("the days of Fallon, %s", (reference) => {
    const { mean, worst } = compare(fallonDaily(), dailyEtoSeries, reference, "Fallon, daily");
    expect(mean).toBeLessThan(0.01);
    expect(worst).toBeLessThan(0.06);
  });

  it.each(["asce-short", "asce-tall"])("the hours of Fallon, %s", (reference) => {
    const data = fallonHourly();
    const { mean, total, share } = compare(data, hourlyEtoSeries, reference, "Fallon, hourly");
    expect(mean).toBeLessThan(0.003);
    expect(Math.abs(total)).toBeLessThan(0.005);
    expect(share).toBeGreaterThan(0.999);
  });
});
