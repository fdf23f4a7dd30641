// What the scripts here share: the build, the cases and the tables.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
export const sharedPath = (path) => beside(`../../shared/${path}`);
export const dist = resolve(process.env.FIRN_DIST ?? beside("../dist"));
export const firn = await import(pathToFileURL(join(dist, "node.js")).href);

const scratch = mkdtempSync(join(tmpdir(), "firn-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
export const scratchFolder = () => mkdtempSync(join(scratch, "run-"));

/** A setup's configuration, with `settings` such as `{ "snow.model": "cryolayers" }` put in. */
export function configOf(file, settings = {}) {
  const overrides = Object.entries(settings).map(
    ([key, value]) => `${key}=${JSON.stringify(value)}`,
  );
  return firn.readConfig(file, { overrides, report() {} });
}

export const caseFile = (name) => sharedPath(`cases/${name}.yml`);

let gpu;

/** Runs to the end, and gives the results that are in memory. */
export async function run(config, backend = "gpu") {
  if (backend === "gpu") gpu ??= await firn.openDevice();
  const model = firn.createModel(config, { backend, gpu, watch: [], report() {} });
  await model.run();
  const { results } = model;
  await model.dispose();
  return results;
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const largest = (values) => values.reduce((most, value) => Math.max(most, value), -Infinity);

export const fixed = (value, digits) => value.toFixed(digits).replace("-", "−");

/** With its sign, or a bare 0 if it rounds to nothing. */
export function signed(value, digits) {
  if (Number(value.toFixed(digits)) === 0) return "0";
  return (value > 0 ? "+" : "") + fixed(value, digits);
}

export function markdownTable(header, rows) {
  return [header, header.map(() => "---"), ...rows]
    .map((row) => `| ${row.join(" | ")} |`)
    .join("\n");
}

/**
 * Prints the named tables, or those that the command line names. With `--write` each also
 * replaces the one that follows `<!-- table: NAME -->` in the page.
 */
export async function publish(page, tables) {
  // Loaded late: a heap full of Prettier slows the collector in the scripts that time things.
  const { format } = await import("prettier");
  const named = process.argv.slice(2).filter((word) => !word.startsWith("--"));
  const unknown = named.find((name) => !(name in tables));
  if (unknown) throw new Error(`The tables are ${Object.keys(tables).join(", ")}, not ${unknown}.`);
  for (const name of named.length > 0 ? named : Object.keys(tables)) {
    const table = await format(await tables[name](), { parser: "markdown" });
    const block = `<!-- table: ${name} -->\n\n${table}`;
    console.log(block);
    if (!process.argv.includes("--write")) continue;
    const place = new RegExp(`<!-- table: ${name} -->\\n\\n(\\|.*\\n)+`);
    const text = readFileSync(page, "utf8");
    if (!place.test(text)) throw new Error(`${page} has no table ${name}.`);
    writeFileSync(
      page,
      text.replace(place, () => block),
    );
  }
  gpu?.destroy();
}
