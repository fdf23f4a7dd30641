import { expect, it } from "vitest";
import { conversionOf, convertUnits } from "../../src/formats/units.js";

// From the units' definitions. A value covers half an hour.
it.each([
  [0, "degC", "K", 273.15],
  [-5, "°C", "K", 268.15],
  [20, "degrees_Celsius", "K", 293.15],
  [212, "°F", "degC", 100],
  [15, "0.1 degC", "K", 274.65],
  [2, "mm", "kg m-2", 2],
  [2, "l/m²", "kg m-2", 2],
  [0.002, "m of water equivalent", "kg m-2", 2],
  [1, "in", "mm", 25.4],
  [2, "mm/h", "kg m-2", 1],
  [6, "mm/3h", "kg m-2", 1],
  [1e-3, "kg m**-2 s**-1", "kg m-2", 1.8],
  [1e-3, "kg/m2/s", "mm", 1.8],
  [0.5, "1", "%", 50],
  [4, "okta", "%", 50],
  [36, "km/h", "m s-1", 10],
  [36, "kmh-1", "m s-1", 10],
  [3, "ms⁻¹", "m s-1", 3],
  [1, "mph", "m/s", 0.44704],
  [3600, "knots", "m/s", 1852],
  [5, "W/m^2", "W m-2", 5],
  [18, "J/cm2", "W m-2", 100],
  [8.64, "MJ m-2 d-1", "Wm-2", 100],
  [1, "langley", "MJ m-2", 0.04184],
  [Math.PI, "rad", "degree", 180],
  [1013, "hPa", "kPa", 101.3],
  [90, "min", "h", 1.5],
  [100, "m a.s.l.", "m", 100],
])("%d %s in %s", (value, from, to, wanted) => {
  expect(convertUnits([value], from, to, { name: "v", intervalSeconds: 1800 })[0]).toBeCloseTo(
    wanted,
    10,
  );
});

it("refuses what does not convert", () => {
  expect(() => convertUnits([1], "2m", "K", { file: "a.csv", name: "temp" })).toThrow(
    /a.csv: the unit "2m" of temp is not known/,
  );
  expect(() => convertUnits([1], "mm", "K", { name: "temp" })).toThrow(/does not convert to K/);
  expect(conversionOf("mm/h", "mm")).toBeUndefined();
  expect(conversionOf("%", "h", 3600)).toBeUndefined();
  expect(conversionOf("degree", "K")).toBeUndefined();
});
