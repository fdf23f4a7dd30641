import { expect, it } from "vitest";
import { clockOf, readConfig } from "../../src/config/index.js";
import { surveyStations } from "../../src/forcing/stations/load.js";
import { diskFiles } from "../../src/node/disk.js";
import { openGrids } from "../../src/terrain/open-grids.js";
import { describeShared, sharedPath } from "../shared.js";
import { python } from "./python.js";

const aggregate = "input_data.meteo.aggregate_when_downsampling=true";
const CASES = [
  ["season"],
  ["defaults"],
  ["options"],
  ["point-multilayer"],
  ["point-degree-day"],
  ["point-forest"],
  ["options", aggregate],
  ["options", aggregate, "timestep=6h", "start_date=2022-10-02 01:00", "end_date=2022-12-01 19:00"],
  ["options", "timestep=D", "end_date=2023-05-17"],
  ["season", "timestep=D", "end_date=2020-07-05"],
  ["defaults", "input_data.meteo.exclude=[bellavista]", "input_data.meteo.include=[bellavista]"],
  ["defaults", "input_data.meteo.bounds=[637000,5180000,640000,5187724]"],
];

const READ_IN_PEER = `
import pandas as pd
from openamundsen.fileio import read_meteo_data
result = []
for case in data:
    meteo = case["meteo"]
    start, end = (pd.Timestamp(case[key]) for key in ("start", "end"))
    bounds = {"grid": case["extent"], "global": None}.get(str(meteo["bounds"]), meteo["bounds"])
    ds = read_meteo_data(
        meteo["format"], meteo["dir"], start, end, meteo_crs=case["crs"], grid_crs=case["crs"],
        bounds=bounds, exclude=meteo["exclude"], include=meteo["include"], filters=meteo["filters"],
        freq=case["freq"], aggregate=meteo["aggregate_when_downsampling"],
    )
    series = {name: ds[name].transpose("station", "time").values for name in ds if ds[name].ndim == 2}
    result.append({"ids": ds.station.values, "names": ds.station_name.values, "series": series})
`;

python.describe("stations beside openAMUNDSEN", () =>
  describeShared("the shared cases", () => {
    it("have the same order, values and missing steps", async () => {
      const runs = [];
      for (const [name, ...overrides] of CASES) {
        const config = await readConfig(diskFiles, sharedPath(`cases/${name}.yml`), {
          overrides: ["compat=openamundsen", ...overrides],
        });
        const { grid } = await openGrids(diskFiles, config, () => {});
        const { west, north, rows, columns, resolution } = grid;
        const context = { grid, clock: clockOf(config), report() {} };
        runs.push({
          surveys: await surveyStations(diskFiles, config, context),
          forPeer: {
            meteo: config.input_data.meteo,
            crs: config.crs,
            start: config.start_date,
            end: config.end_date,
            freq: config.timestep,
            extent: [west, north - rows * resolution, west + columns * resolution, north],
          },
        });
      }
      const peers = python.evaluate(
        READ_IN_PEER,
        runs.map((run) => run.forPeer),
      );

      runs.forEach(({ surveys }, index) => {
        const peer = peers[index];
        expect(surveys.map(({ station }) => station.id)).toEqual(peer.ids);
        expect(surveys.map(({ station }) => station.name)).toEqual(peer.names);
        for (const [name, stations] of Object.entries(peer.series)) {
          stations.forEach((wanted, station) => {
            const got = surveys[station].resampled.series[name] ?? wanted.map(() => NaN);
            const differences = wanted.flatMap((value, step) => {
              const distance = Math.abs(got[step] - value);
              const isSame =
                Object.is(got[step], value) || Math.min(distance, Math.abs(distance - 360)) < 1e-9;
              return isSame ? [] : [{ step, got: got[step], value }];
            });
            expect(got.length).toBe(wanted.length);
            expect
              .soft(differences.slice(0, 3), `${CASES[index]}: ${name} at ${station}`)
              .toEqual([]);
          });
        }
      });
    });
  }),
);
