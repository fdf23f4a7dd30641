// The tables and the figure of docs/validation.md: Firn against observations, with and without
// openAMUNDSEN's faults.
//   node bench/validation.mjs [--write] [TABLE...]

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { colDePorte, colDePorteObserved } from "./col-de-porte.mjs";
import { beside, caseFile, configOf, dist, firn, fixed, markdownTable } from "./shared-cases.mjs";
import { publish, run, scratchFolder, sharedPath, signed } from "./shared-cases.mjs";
import { depthFigure } from "./validation-figure.mjs";

const MAPS = sharedPath("data/rofental/observed");
const DEPTH = join(MAPS, "proviantdepot_2019-20.csv");
const MAP_TIMES = ["2020-04-11 12:00", "2020-05-21 12:00", "2020-06-02 12:00"];
const COL_DE_PORTE = colDePorteObserved();

const basin = (name) => ({
  file: caseFile(name),
  observed: MAPS,
  backend: "gpu",
  settings: { "output_data.grids.variables": [{ var: "snow.swe", dates: MAP_TIMES }] },
});
const point = (name, settings) => ({ file: caseFile(name), observed: DEPTH, settings });
const site = (longwave, model) => ({
  file: colDePorte({ longwave }),
  observed: COL_DE_PORTE,
  settings: { "snow.model": model },
});

/** The one-cell cases lie at 2737 m, and their station at 2659 m. */
function gridsAtStation() {
  const [folder, name] = [scratchFolder(), "dem_proviantdepot_5.asc"];
  const dem = readFileSync(sharedPath(`data/rofental/point/${name}`), "utf8");
  writeFileSync(join(folder, name), dem.replace(/^2737/m, "2659"));
  return folder;
}
const AT_STATION = { "input_data.grids.dir": gridsAtStation() };

const ROFENTAL = {
  season: basin("season"),
  cryolayers: basin("cryolayers"),
  "point-multilayer": point("point-multilayer"),
  "point-cryolayers": point("point-cryolayers"),
  "point-multilayer at 2659 m": point("point-multilayer", AT_STATION),
  "point-cryolayers at 2659 m": point("point-cryolayers", AT_STATION),
};
const SITE = {
  multilayer: site(true, "multilayer"),
  "multilayer, computed longwave": site(false, "multilayer"),
  cryolayers: site(true, "cryolayers"),
  "cryolayers, computed longwave": site(false, "cryolayers"),
};

const done = new Map();

/** Runs a setup, once, and gives its results folder with the scores of `firn evaluate`. */
async function scored({ file, observed, backend = "cpu", settings }, compat) {
  const key = JSON.stringify([file, settings, compat]);
  if (done.has(key)) return done.get(key);
  const folder = scratchFolder();
  const output = { results_dir: folder, "output_data.timeseries.format": "csv" };
  await run(await configOf(file, { ...settings, ...output, compat }), backend);
  const command = [join(dist, "cli.js"), "evaluate", folder, observed, "--json", "--no-page"];
  const { series, maps } = JSON.parse(execFileSync(process.execPath, command, { stdio: "pipe" }));
  const byVariable = Object.fromEntries(series.map((scores) => [scores.variable, scores]));
  done.set(key, { folder, maps, ...byVariable });
  return done.get(key);
}

const bothWays = async (setup) => [
  await scored(setup, "none"),
  await scored(setup, "openamundsen"),
];
/** A cell with the default's figure, and the compatible run's in brackets. */
const pair = (both, show) => `${show(both[0])} (${show(both[1])})`;

const seriesCells = (both, variable, digits, scores) =>
  scores.map((score) =>
    pair(both, (result) =>
      score === "bias"
        ? signed(result[variable].bias, digits)
        : fixed(result[variable][score], score === "rmse" ? digits : 2),
    ),
  );

async function tableOf(setups, header, rowsOf) {
  const rows = [];
  for (const [name, setup] of Object.entries(setups))
    rows.push(...rowsOf(await bothWays(setup)).map((cells) => [name, ...cells]));
  return markdownTable(["setup", ...header], rows);
}

const proviantdepotTable = () =>
  tableOf(ROFENTAL, ["bias, m", "RMSE, m", "NSE", "KGE"], (both) => [
    seriesCells(both, "snow_depth", 2, ["bias", "rmse", "nse", "kge"]),
  ]);

const percent = (share) => `${fixed(100 * share, 0)}%`;
const mapTable = () =>
  tableOf(
    { season: ROFENTAL.season, cryolayers: ROFENTAL.cryolayers },
    ["day", "snow in the map", "in the model", "accuracy", "critical success index"],
    (both) =>
      both[0].maps.map(({ date, observedCover }, index) => {
        const maps = both.map((result) => result.maps[index]);
        return [
          date,
          percent(observedCover),
          pair(maps, (map) => percent(map.simulatedCover)),
          pair(maps, (map) => fixed(map.accuracy, 3)),
          pair(maps, (map) => fixed(map.criticalSuccessIndex, 3)),
        ];
      }),
  );

const colDePorteTable = () =>
  tableOf(SITE, ["depth bias, m", "RMSE", "NSE", "SWE bias, mm", "RMSE", "NSE"], (both) => [
    [
      ...seriesCells(both, "snow_depth", 3, ["bias", "rmse", "nse"]),
      ...seriesCells(both, "swe", 0, ["bias", "rmse", "nse"]),
    ],
  ]);

const temperatureTable = () =>
  tableOf(
    Object.fromEntries(Object.entries(SITE).filter(([name]) => name.startsWith("multilayer"))),
    ["surface bias, K", "RMSE", "soil bias, K", "RMSE"],
    (both) => [
      ["surface_temp", "soil_temp1"].flatMap((name) =>
        seriesCells(both, name, 2, ["bias", "rmse"]),
      ),
    ],
  );

/** Switches of processes that none of these setups has. */
const IDLE = /canopy|leaf|meltBypasses|percolation|evaporation|sealed|wind|glacier|index/i;
/** The one-cell setups in which the default scores no better. */
const WORSE = {
  "point-multilayer": ROFENTAL["point-multilayer"],
  "point-cryolayers": ROFENTAL["point-cryolayers"],
  "Col de Porte, multilayer": SITE.multilayer,
  "Col de Porte, cryolayers": SITE.cryolayers,
};
/** Per cent. */
const LEAST_SHOWN = 3;

/** What each switch alone does to the depth's RMSE. */
async function causeTable() {
  const changesBy = async (compat) => {
    const changes = [];
    for (const setup of Object.values(WORSE)) {
      const [base, changed] = [await scored(setup, "none"), await scored(setup, compat)];
      changes.push(100 * (changed.snow_depth.rmse / base.snow_depth.rmse - 1));
    }
    return changes;
  };
  const rows = [];
  for (const name of Object.keys(firn.COMPAT_SWITCHES).filter((each) => !IDLE.test(each))) {
    const changes = await changesBy([name]);
    if (changes.some((change) => Math.abs(change) >= LEAST_SHOWN))
      rows.push([`\`${name}\``, changes]);
  }
  rows.push(["all switches", await changesBy("openamundsen")]);
  return markdownTable(
    ["change of RMSE, %", ...Object.keys(WORSE)],
    rows.map(([name, changes]) => [name, ...changes.map((change) => signed(change, 0))]),
  );
}

async function writeFigure() {
  const panel = async (title, setup, pointName, observed) => {
    const runs = (await bothWays(setup)).map(({ folder }) =>
      join(folder, `point_${pointName}.csv`),
    );
    return { title, tables: [observed, ...runs].map((file) => readFileSync(file, "utf8")) };
  };
  const panels = [
    await panel("Proviantdepot 2019/20, season", ROFENTAL.season, "proviantdepot", DEPTH),
    await panel("Col de Porte 2005/06, multilayer", SITE.multilayer, "coldeporte", COL_DE_PORTE),
  ];
  writeFileSync(beside("../docs/images/validation.svg"), depthFigure(panels));
}

if (process.argv.includes("--write")) await writeFigure();
await publish(beside("../docs/validation.md"), {
  proviantdepot: proviantdepotTable,
  maps: mapTable,
  "col-de-porte": colDePorteTable,
  temperatures: temperatureTable,
  causes: causeTable,
});
