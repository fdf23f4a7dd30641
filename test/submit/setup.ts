import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { demoSetup } from "../../src/demo/index.js";
import { scratchFolder } from "../cli.js";

/** Writes a made-up setup into a new folder. Gives its configuration and a results folder. */
export function writeSetup(name = "setup", options = {}) {
  const folder = join(scratchFolder(), name);
  const days = { startDate: "2020-01-01", endDate: "2020-01-02" };
  const { configPath, files } = demoSetup({ resolution: 250, ...days, ...options });
  files[configPath] = files[configPath].replaceAll("freq: ME", "freq: D");
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return { folder, config: join(folder, configPath), results: join(folder, "out") };
}
