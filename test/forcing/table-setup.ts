import { clockOf, parseConfig } from "../../src/config/index.js";
import { createForcing } from "../../src/forcing/table.js";
import { trendAt } from "../../src/forcing/trend/fit.js";

export const CENTER = { longitude: 10.8, latitude: 46.8, convergence: 0 };

export const stationsAt = (...altitudes) =>
  altitudes.map((altitude, index) => ({
    id: `s${index}`,
    name: `s${index}`,
    x: 1000 * index,
    y: 0,
    altitude,
  }));

export const BASE_CONFIG = {
  domain: "test",
  resolution: 100,
  crs: "epsg:32632",
  timezone: 1,
  timestep: "h",
  start_date: "2020-01-15 12:00",
  end_date: "2020-01-15 12:00",
};

/** A forcing table. A series is one value for all, or a value per step and station. */
export function forcingOf(stations, series, settings = {}, center = CENTER) {
  const config = parseConfig({ ...BASE_CONFIG, ...settings });
  const clock = clockOf(config);
  const filled = Object.entries({ temp: 268.15, precip: 0, ...series }).map(([name, values]) => [
    name,
    typeof values === "number"
      ? new Float64Array(clock.stepCount * stations.length).fill(values)
      : Float64Array.from(values),
  ]);
  const data = { stations, series: Object.fromEntries(filled) };
  const warnings = [];
  const forcing = createForcing(config, {
    clock,
    center,
    data,
    report: (text) => warnings.push(text),
  });
  return { ...forcing, warnings };
}

export const interpolating = (interpolation, more = {}) => ({ meteo: { interpolation }, ...more });

/** A field's value at one of its own stations. */
export const atStation = (field, stations, index) =>
  trendAt(field, stations[index].altitude) + field.residuals[index];

/** The inverse-distance mean of per-station values at a place. */
export function spread(values, stations, { x, y }) {
  const weights = stations.map((station, index) =>
    Number.isNaN(values[index]) ? 0 : 1 / ((station.x - x) ** 2 + (station.y - y) ** 2),
  );
  const sum = weights.reduce(
    (total, weight, index) => total + (weight && weight * values[index]),
    0,
  );
  return sum / weights.reduce((total, weight) => total + weight);
}

/** A field at a place, before its bounds. */
export const fieldAt = (field, stations, place) =>
  trendAt(field, place.altitude) + spread(field.residuals, stations, place);
