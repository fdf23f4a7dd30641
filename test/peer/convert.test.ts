import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { writeStationCsv } from "../../src/formats/station/file-csv-writer.js";
import { writeStationNetcdf } from "../../src/formats/station/file-netcdf-writer.js";
import { readStationFile } from "../../src/formats/station/file.js";
import { encode, KNMI, rounded } from "../formats/station-samples.js";
import { describePython, python } from "./python.js";

describePython("converted stations", () => {
  it("are read by openAMUNDSEN", { timeout: 120_000 }, async () => {
    const folder = mkdtempSync(join(tmpdir(), "firn-convert-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const record = await readStationFile(encode(KNMI), "in", { timezone: 1 });
    writeFileSync(join(folder, "a.nc"), writeStationNetcdf(record));
    writeFileSync(join(folder, "a.csv"), writeStationCsv(record));
    const results = python.evaluate(
      `from openamundsen.fileio import meteo
both = [meteo.read_netcdf_meteo_file(data + "/a.nc"),
        meteo.read_csv_meteo_file(data + "/a.csv", "a", "a", 5.1, 52.2, 1.9, "epsg:4326")]
result = [[str(d.time.values[0])[:16], float(d.lat), d.temp.values, d.precip.values] for d in both]`,
      folder,
    );
    expect(results.length).toBe(2);
    for (const [start, latitude, temp, precip] of results) {
      expect([start, latitude]).toEqual(["2020-02-01T00:00", 52.2]);
      expect([rounded(temp), precip]).toEqual([
        [271.95, NaN, 273.65],
        [0, 1.4, 0],
      ]);
    }
  });
});
