// A million days of ETo, by Firn and by penmon, on the same weather.
//   FIRN_STATION_PYTHON=/path/to/python node bench/eto.mjs [--days N] [--library dist/index.js]
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";

const { values } = parseArgs({
  options: { days: { type: "string", default: "1000000" }, library: { type: "string" } },
});
const days = Number(values.days);
const { dailyEtoSeries, fao56 } = await import(
  values.library ? pathToFileURL(values.library).href : "../dist/index.js"
);

// penmon raises at 0 °C and above the clear sky, so the weather stays away from both.
const station = { latitude: 41.42, altitude: 109 };
const column = (valueOf) => Float64Array.from({ length: days }, (_, day) => valueOf(day));
const wave = (day, period) => Math.sin((2 * Math.PI * day) / period);
const times = column((day) => Date.UTC(2000, 0, 1 + day));
const dayNumbers = column(
  (day) => (times[day] - Date.UTC(new Date(times[day]).getUTCFullYear(), 0, 0)) / 86_400_000,
);
const top = (day) =>
  fao56.extraterrestrialRadiation((station.latitude * Math.PI) / 180, dayNumbers[day]);
const weather = {
  tempMin: column((day) => 12 + 8 * wave(day - 105, 365.2425) + 2 * wave(day, 7.3)),
  tempMax: column((day) => 24 + 9 * wave(day - 105, 365.2425) + 3 * wave(day, 5.1)),
  humidityMin: column((day) => 40 + 15 * wave(day, 9.7)),
  humidityMax: column((day) => 85 + 10 * wave(day, 4.3)),
  windSpeed: column((day) => 2.5 + 1.5 * wave(day, 3.7)),
  shortwave: column((day) => top(day) * (0.5 + 0.2 * wave(day, 6.1))),
};

// The first call, with its checks of the input and the compiler's warm-up on all threads.
const start = process.cpuUsage();
const { eto } = dailyEtoSeries(station, times, weather);
const { user, system } = process.cpuUsage(start);
const seconds = (user + system) / 1e6;
console.log(`${days} days on ${cpus()[0].model}, CPU time`);
console.log(`Firn    ${seconds.toFixed(3)} s`);

const python = process.env.FIRN_STATION_PYTHON;
if (!python) {
  console.log("Set FIRN_STATION_PYTHON to a Python with penmon to compare.");
} else {
  const script = fileURLToPath(new URL("eto.py", import.meta.url));
  const columns = [dayNumbers, ...Object.values(weather)];
  const output = execFileSync(python, [script, station.latitude, station.altitude].map(String), {
    input: Buffer.concat(columns.map(({ buffer }) => Buffer.from(buffer))),
    stdio: ["pipe", "pipe", "inherit"],
    maxBuffer: Infinity,
  });
  const [peerSeconds, ...peer] = new Float64Array(new Uint8Array(output).buffer);
  const worst = peer.reduce((most, value, day) => Math.max(most, Math.abs(value - eto[day])), 0);
  console.log(`penmon  ${peerSeconds.toFixed(3)} s`);
  console.log(`ratio   ${(peerSeconds / seconds).toFixed(0)}`);
  console.log(`largest difference ${worst.toFixed(3)} mm/day`);
}
