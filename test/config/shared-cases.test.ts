import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { clockOf, parseConfig, readConfig } from "../../src/config/index.js";
import { diskFiles } from "../../src/node/disk.js";
import { describeShared, sharedPath } from "../shared.js";

describeShared("the shared cases", () => {
  it("are read, find their input, and parse again to themselves", async () => {
    const names = readdirSync(sharedPath("cases")).filter((name) => name.endsWith(".yml"));
    expect(names.length).toBeGreaterThan(5);
    for (const name of names) {
      const config = await readConfig(diskFiles, sharedPath(`cases/${name}`));
      expect(await diskFiles.list(config.input_data.grids.dir)).toBeDefined();
      expect(await diskFiles.list(config.input_data.meteo.dir)).toBeDefined();
      expect(parseConfig(JSON.parse(JSON.stringify(config)))).toEqual(config);
    }
  });

  it("count the steps of the season", async () => {
    const config = await readConfig(diskFiles, sharedPath("cases/season.yml"));
    expect(clockOf(config)).toEqual({
      start: Date.UTC(2019, 9, 5),
      stepSeconds: 3600,
      stepCount: 275 * 24,
    });
  });
});
