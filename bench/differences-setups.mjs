// The Rofental setups on which the compatibility switches are measured, and what each one touches.

import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder, sharedPath } from "./shared-cases.mjs";

const readLines = (path) =>
  readFileSync(sharedPath(`data/rofental/${path}`), "utf8")
    .trim()
    .split("\n");

const HEADER_LINES = 6;
const THINNING = 4;
const CELL_SIZE = 100;

/** Each station's row and column, as text. */
function stationCells(header) {
  const [, rows, west, south] = header.map((line) =>
    parseFloat(line.split(/\s+/)[1].replace(",", ".")),
  );
  const [, ...stations] = readLines("meteo/stations.csv").map((line) => line.split(","));
  const cellsFrom = (edge, position) => Math.floor((position - edge) / CELL_SIZE);
  return stations.map(([, , x, y]) => `${rows - 1 - cellsFrom(south, y)},${cellsFrom(west, x)}`);
}

/** The Rofental's grids, with every fourth row and column of the region of interest and its stations. */
function thinnedGrids() {
  const folder = scratchFolder();
  for (const kind of ["dem", "srf"]) {
    const name = `${kind}_rofental_100.asc`;
    cpSync(sharedPath(`data/rofental/grids/${name}`), join(folder, name));
  }
  const name = "roi_rofental_100.asc";
  const lines = readLines(`grids/${name}`);
  const header = lines.slice(0, HEADER_LINES);
  const stations = stationCells(header);
  const isKept = (row, column) =>
    (row % THINNING === 0 && column % THINNING === 0) || stations.includes(`${row},${column}`);
  const rows = lines.slice(HEADER_LINES).map((line, row) =>
    line
      .trim()
      .split(/\s+/)
      .map((value, column) => (isKept(row, column) ? value : 0))
      .join(" "),
  );
  writeFileSync(join(folder, name), [...header, ...rows, ""].join("\n"));
  return folder;
}

const THINNED = { "input_data.grids.dir": thinnedGrids() };
const YEAR = { start_date: "2019-10-05", end_date: "2020-09-30" };
const GLACIERS = {
  start_date: "2019-10-01",
  end_date: "2020-10-01",
  "glaciers.enabled": true,
  "snow.cryolayers": { initial_ice: true, initial_firn: true },
};

/**
 * For each: the shared case, its changed keys, and the switches with a quantity to show.
 * `all` is the quantity to show for all switches together.
 */
export const SETUPS = {
  season: {
    case: "season",
    settings: { ...THINNED, ...YEAR },
    switches: {
      lowerBoundaryInSnow: "soil",
      staleTurbulentFluxes: "sublimation",
      unbalancedSnowHeat: "soil",
      longwaveNotReflected: "surface",
      kelvinInSoilFreezing: "soil",
      unbalancedSoilHeat: "soil",
      humidityOverIce: "sublimation",
      frostCoversGround: "albedo",
      compactionAtAirTemp: "depth",
      multipliedScatteringRatio: "shortwave",
      rayleighOutsideExponential: "shortwave",
      beamProjectedTwice: "shortwave",
      uncappedAirMass: "shortwave",
      shadeGetsNoReflection: "shortwave",
      slopingSensor: "shortwave",
      sensorsInRoiOnly: "shortwave",
      sunAtTimeStamp: "shortwave",
      roundedSkyView: "shortwave",
    },
    all: "shortwave",
  },
  regression: {
    case: "season",
    settings: { ...THINNED, ...YEAR, "meteo.interpolation": {} },
    switches: { unguardedRegression: "temperature" },
    all: "precipitation",
  },
  daily: {
    case: "season",
    settings: { ...THINNED, ...YEAR, timestep: "D" },
    switches: { explicitSurfaceCoupling: "surface" },
    all: "shortwave",
  },
  gauge: {
    case: "point-multilayer",
    settings: { timestep: "D" },
    switches: { partialPrecipitationLost: "precipitation" },
  },
  cryolayers: {
    case: "cryolayers",
    settings: { ...THINNED, ...YEAR },
    switches: { uncappedSurfaceHumidity: "sublimation" },
    all: "shortwave",
  },
  index: {
    case: "cryolayers",
    settings: {
      ...THINNED,
      ...YEAR,
      "snow.melt": {
        method: "enhanced_temperature_index",
        degree_day_factor: 1.2,
        albedo_factor: 0.1,
      },
    },
    switches: { warmIndexSurface: "albedo" },
    all: "albedo",
  },
  options: {
    case: "options",
    settings: THINNED,
    switches: {
      staleTurbulentFluxes: "sublimation",
      windDeflectionInRadians: "direction",
      minMaxWindScaling: "wind",
    },
    all: "shortwave",
  },
  valley: {
    case: "valley",
    settings: YEAR,
    switches: {
      canopyVaporDensity: "canopy",
      canopyKeepsOpenHumidity: "sublimation",
      meltBypassesSoil: "percolation",
      percolationForDepletion: "evapotranspiration",
      sealedAirDensity: "evapotranspiration",
      grassWindFactor: "reference",
    },
    all: "evapotranspiration",
  },
  drought: {
    case: "valley",
    settings: { ...YEAR, "meteo.offsets": { temperature: 4, precipitation_factor: 0.2 } },
    switches: { evaporationFromDrySoil: "evapotranspiration" },
  },
  deciduous: {
    case: "valley",
    settings: {
      ...YEAR,
      "land_cover.classes": {
        5: {
          // The leaves fall from 17 to 20 November, while they hold snow.
          plant_date: 111,
          growth_stage_lengths: [20, 70, 120, 3],
          leaf_area_index: { min: 0.5, max: 4.4, effective_add: 1.9 },
        },
      },
    },
    switches: { leafFallDeletesSnow: "runoff" },
  },
  glaciers: {
    case: "cryolayers",
    settings: GLACIERS,
    switches: {
      dewWhitensIce: "ice",
      glacierDensityMismatch: "ice",
      glacierBalanceWithoutSnow: "ice",
    },
    all: "ice",
  },
  heat: {
    case: "cryolayers",
    settings: { ...GLACIERS, timestep: "D", "meteo.offsets.temperature": 8 },
    switches: { glacierLossDropped: "ice" },
  },
};
