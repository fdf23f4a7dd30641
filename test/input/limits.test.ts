// Input past a limit is refused by the built command with little memory.
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { CONFIG_LIMITS } from "../../src/config/yaml-text.js";
import { LIMITS, MAX_EXPANSION_RATIO } from "../../src/formats/limits.js";
import { MAX_RASTER_CELLS, MAX_RASTER_SIDE } from "../../src/formats/raster/raster.js";
import { cliPath, node, scratchFolder } from "../cli.js";
import { HOURLY, SETUP } from "./commands.js";

const [CONFIG, DEM] = Object.keys(SETUP);
const MEBIBYTE = 2 ** 20;
/** A check of the sound setup takes under 100 MiB, and each of these would take gigabytes. */
const MOST_MEMORY_BYTES = 300 * MEBIBYTE;
const REPORT_PEAK = `data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))`;

const gridOf = (columns, rows) => SETUP[DEM].replace(/.*\n.*/, `ncols ${columns}\nnrows ${rows}`);
const zeros = gzipSync(new Uint8Array(16 * MEBIBYTE));
const laughs = Array.from({ length: 12 }, (_, level) => {
  const item = level === 0 ? "0" : `*a${level - 1}`;
  return `a${level}: &a${level} [${Array(9).fill(item)}]\n`;
});

it.each([
  ["a grid of a billion rows", DEM, gridOf(2, 1e9), /1,000,000|million/],
  ["a grid that claims a billion cells", DEM, gridOf(30_000, 30_000), /truncated/],
  ["a table of 600 MiB", "meteo/hut.csv", 600 * MEBIBYTE, /past the limit/],
  ["a configuration of 600 MiB", CONFIG, 600 * MEBIBYTE, /over 1 MiB/],
  [
    "a table that unpacks to 4 GiB",
    "meteo/hut.csv",
    Buffer.concat(Array(256).fill(zeros)),
    /limit/,
  ],
  [
    "a configuration that unpacks to 0.9 GiB",
    CONFIG,
    Buffer.concat(Array(60).fill(zeros)),
    /limit|1 MiB/,
  ],
  ["deep nesting", CONFIG, `a: ${"[".repeat(500_000)}`, /32 levels/],
  ["aliases that multiply", CONFIG, laughs.join(""), /more than 200000 values/],
])("refuses %s", (_, path, content, message) => {
  const cwd = scratchFolder();
  const isSize = typeof content === "number";
  const files = { ...SETUP, "meteo/hut.csv": HOURLY, [path]: isSize ? "" : content };
  for (const [name, bytes] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(cwd, name)), { recursive: true });
    fs.writeFileSync(join(cwd, name), bytes);
  }
  if (isSize) fs.truncateSync(join(cwd, path), content);
  const { status, stdout, stderr } = node(["--import", REPORT_PEAK, cliPath, "check", CONFIG], {
    cwd,
  });
  expect(status).toBe(1);
  expect(stderr).toContain(path.split("/").at(-1));
  expect(stderr).toMatch(message);
  expect(1024 * Number(stdout.trim().split("\n").at(-1))).toBeLessThan(MOST_MEMORY_BYTES);
});

it("has the limits in the manual", () => {
  const page = fs.readFileSync(new URL("../../docs/formats.md", import.meta.url), "utf8");
  const limits = [
    ...Object.values(LIMITS).map(({ most }) => most),
    ...Object.values(CONFIG_LIMITS),
    ...[MAX_EXPANSION_RATIO, MAX_RASTER_SIDE, MAX_RASTER_CELLS],
  ];
  const UNITS = { KiB: 1024, MiB: MEBIBYTE, million: 1e6, billion: 1e9 };
  const stated = [...page.matchAll(/(\d[\d,]*) ?(KiB|MiB|million|billion)?/g)].map(
    ([, digits, unit]) => Number(digits.replaceAll(",", "")) * (UNITS[unit] ?? 1),
  );
  expect(stated).toEqual(expect.arrayContaining(limits));
});
