// 30 years of five variables, by Firn and by MELODIST, in CPU time without start-up or files.
// FIRN_STATION_PYTHON names an interpreter that has MELODIST.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { numbers, ROSENTHAL, rosenthal, rowsOf } from "./disaggregation-data.mjs";
import { beside, firn, mean, sharedPath } from "./shared-cases.mjs";

const DAYS = 10_958;
/** MELODIST takes the same time from its second call on, and a second for each. */
const CALLS = { firn: 21, peer: 3 };
const STATISTICS = sharedPath("expected/melodist/statistics.json");
const CASES = {
  "most accurate methods": {
    temperature: "mean_course_mean",
    minMaxTime: "fix",
    humidity: "min_max",
    wind: "cosine",
    radiation: "mean_course",
    precipitation: "cascade",
  },
  "sine, dew point and cascade": {
    temperature: "sine_min_max",
    minMaxTime: "sun_loc_shift",
    humidity: "dewpoint_regression",
    wind: "cosine",
    radiation: "pot_rad",
    precipitation: "cascade",
  },
  "simplest methods": {
    temperature: "sine_min_max",
    minMaxTime: "fix",
    humidity: "equal",
    wind: "equal",
    radiation: "pot_rad",
    precipitation: "equal",
  },
};

const [header, ...rows] = rowsOf("expected/melodist/daily_2016.csv");
const columns = Object.fromEntries(
  header.slice(1).map((name, index) => {
    const year = numbers(rows, index + 1);
    return [name, Float64Array.from({ length: DAYS }, (_, day) => year[day % year.length])];
  }),
);

/** The seconds of each call, with those of the threads that compile and collect garbage. */
function timeFirn(name) {
  const statistics = firn.parseStatistics(readFileSync(0, "utf8"));
  let hourly;
  const seconds = Array.from({ length: CALLS.firn }, () => {
    const before = process.cpuUsage();
    hourly = firn.disaggregate(
      { start: Date.UTC(1988, 0, 1), ...columns },
      { ...ROSENTHAL, ...CASES[name], statistics },
    );
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1e6;
  });
  const means = Object.fromEntries(
    Object.keys(hourly.methods).map((column) => [column, mean(hourly[column])]),
  );
  return { seconds, means };
}

function timePeer(python, methods) {
  const daily = Object.fromEntries(
    Object.entries(columns).map(([name, values]) => [name, [...values]]),
  );
  const input = JSON.stringify({
    start: "1988-01-01",
    daily,
    site: ROSENTHAL,
    methods,
    statistics: STATISTICS,
    calls: CALLS.peer,
  });
  const script = beside("disaggregation.py");
  return JSON.parse(
    execFileSync(python, ["-W", "ignore", script], {
      input,
      env: { ...process.env, OPENBLAS_NUM_THREADS: "1" },
    }),
  );
}

function compare(python) {
  for (const name of [...Object.keys(CASES), "auto"]) {
    const input =
      name === "auto"
        ? firn.formatStatistics(firn.fitStatistics(rosenthal(2014, 2015), ROSENTHAL))
        : readFileSync(STATISTICS);
    // A process of its own, so that neither the fit nor another case warms it up.
    const { seconds, means } = JSON.parse(
      execFileSync(process.execPath, [beside("disaggregation.mjs"), name], { input }),
    );
    const peer = timePeer(python, CASES[name] ?? CASES["most accurate methods"]);
    if (
      CASES[name] &&
      !Object.keys(means).every((column) => Math.abs(means[column] - peer.means[column]) < 0.01)
    ) {
      throw new Error(`${name}: the results differ: ${JSON.stringify([means, peer.means])}`);
    }
    const versus = (own, other) =>
      `MELODIST ${other.toFixed(2)} s, Firn ${(1000 * own).toFixed(0)} ms (${(other / own).toFixed(1)} times faster)`;
    console.log(
      `${name}: first call ${versus(seconds[0], peer.seconds[0])}; ` +
        `later calls ${versus(mean(seconds.slice(1)), mean(peer.seconds.slice(1)))}`,
    );
  }
}

const python = process.env.FIRN_STATION_PYTHON;
if (process.argv[2]) console.log(JSON.stringify(timeFirn(process.argv[2])));
else if (python) compare(python);
else throw new Error("Set FIRN_STATION_PYTHON to an interpreter that has MELODIST.");
