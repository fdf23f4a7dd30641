// Whole runs of the shared cases, beside openAMUNDSEN: the first table of docs/performance.md.
//
//   FIRN_PYTHON=/path/to/python npm run bench -- [CASE]...  [--write]
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { median, NO_SHADER_CACHE, sizeOf, timed, timedFirn } from "./process.mjs";
import { beside, caseFile, markdownTable, publish, scratchFolder } from "./shared-cases.mjs";

const { positionals } = parseArgs({
  allowPositionals: true,
  options: { write: { type: "boolean" } },
});
const cases =
  positionals.length > 0
    ? positionals
    : ["speed", "season", "cryolayers", "valley", "point-multilayer"];
const python = process.env.FIRN_PYTHON ?? "python3";
/** Snow falls on the next day, so the peer has a snowpack to work on. */
const PEER_START = "2020-01-27";
const PEER_DAYS = "14";
const THREAD_SETTINGS = {
  "one thread": { NUMBA_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" },
  "its default": {},
};
const REPEATS = 3;

function peerSeconds(name, steps) {
  const times = Object.entries(THREAD_SETTINGS).map(([setting, env]) => {
    const args = [beside("model.py"), caseFile(name), scratchFolder(), PEER_START, PEER_DAYS];
    const { fixed, perStep } = JSON.parse(
      timed(python, args, env).stdout.trim().split("\n").at(-1),
    );
    console.error(
      `${name}: openAMUNDSEN with ${setting}: ${fixed.toFixed(1)} s + ${(1000 * perStep).toFixed(1)} ms a step`,
    );
    return fixed + perStep * steps;
  });
  return Math.min(...times);
}

function firnRuns(name, compat, env) {
  const args = () => ["run", caseFile(name), "--compat", compat, "--results-dir", scratchFolder()];
  const runs = Array.from({ length: REPEATS }, () => timedFirn(args(), { env }));
  console.error(
    `${name}: Firn with --compat ${compat}: ${runs.map(({ seconds }) => seconds.toFixed(2)).join(", ")} s`,
  );
  return { stdout: runs[0].stdout, seconds: median(runs.map(({ seconds }) => seconds)) };
}

try {
  timed(python, ["-c", "import openamundsen"]);
} catch {
  console.error('Set FIRN_PYTHON to a Python in which "pip install openamundsen==1.2.1" has run.');
  process.exit(1);
}

const adapters = new Set();
const rows = cases.map((name) => {
  const runs = [
    firnRuns(name, "none", NO_SHADER_CACHE),
    firnRuns(name, "openamundsen", NO_SHADER_CACHE),
    // The first of these fills the cache, and so is not the median.
    firnRuns(name, "none", {
      MESA_SHADER_CACHE_DISABLE: "false",
      MESA_SHADER_CACHE_DIR: scratchFolder(),
    }),
  ];
  adapters.add(/Adapter: (.*)/.exec(runs[0].stdout)[1]);
  const { cells, steps } = sizeOf(runs[0].stdout);
  const peer = peerSeconds(name, steps);
  const size = `${cells.toLocaleString("en")} × ${steps.toLocaleString("en")}`;
  return [
    `\`${name}\``,
    size,
    `${peer.toFixed(0)} s`,
    ...runs.map(({ seconds }) => `${seconds.toFixed(1)} s, **${Math.floor(peer / seconds)}×**`),
  ];
});

console.log(
  `${cpus().length} cores of ${cpus()[0].model}; Node ${process.version}; ${[...adapters].join("; ")}`,
);
const header = [
  "case",
  "cells × steps",
  "openAMUNDSEN",
  "Firn",
  "with `--compat`",
  "with shaders cached",
];
const table = markdownTable(header, rows);
if (positionals.length > 0) console.log(table);
else await publish(beside("../docs/performance.md"), { peer: () => table });
