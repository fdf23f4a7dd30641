// Budgets of a run, from its public variables alone. The constants are restated, not imported.
import { mean, sum } from "./valley.js";

const [ICE_HEAT, WATER_HEAT, FUSION, MELTING] = [2100, 4180, 334e3, 273.15];
/** m K-1, from the Clausius-Clapeyron equation. */
const SUCTION_PER_KELVIN = (0.917 * FUSION) / (MELTING * 9.80665);

const layers = (state, name, cell) => state[name].map((layer) => layer[cell]);
const known = (value) => (Number.isNaN(value) ? 0 : value);
const total = (run, name, cell) => sum(run.of(name, cell));

export const snowMass = (state, cell) =>
  sum(layers(state, "snow.ice_content", cell)) +
  sum(layers(state, "snow.liquid_water_content", cell));

/** What each store gained beyond its inflow less its outflow, as a share of the precipitation. */
export function waterErrors(run, cell) {
  const { start, end, config } = run;
  const flow = (name) => total(run, name, cell);
  const gain = (name) => known(end[name][0][cell]) - known(start[name][0][cell]);
  const ground = flow("meteo.snowfall") + flow("meteo.rainfall");
  const precip = config.canopy.enabled ? flow("meteo.top_canopy_precip") : ground;
  const snowGain = snowMass(end, cell) - snowMass(start, cell);
  const errors = { snow: snowGain - (ground - flow("snow.sublimation") - flow("snow.runoff")) };
  if (config.canopy.enabled) {
    const outflow = ground + known(flow("snow.canopy_sublimation"));
    errors.canopy = gain("snow.canopy_intercepted_load") - (precip - outflow);
  }
  // Open water has no store.
  const cover = config.land_cover.classes[start["land_cover.land_cover"]?.[0][cell]];
  if (config.evapotranspiration.enabled && !cover.is_water_body) {
    const et = (name) => `evapotranspiration.${name}`;
    const stored = gain(et("sealed_interception")) - gain(et("cum_root_zone_depletion"));
    const outflow = flow(et("evapotranspiration")) + flow(et("deep_percolation"));
    errors[cover.is_sealed ? "sealed" : "soil"] = stored - (flow("snow.runoff") - outflow);
  }
  errors.cell = sum(Object.values(errors));
  return Object.fromEntries(Object.entries(errors).map(([name, error]) => [name, error / precip]));
}

/** J m-3, from thawed soil at 0 °C. Frost sets the suction, and so the water that stays liquid. */
export function soilEnthalpy({ porosity, moisture, suction, exponent, dryCapacity }, temp) {
  const unfrozen = porosity * ((-SUCTION_PER_KELVIN * temp) / suction) ** (-1 / exponent);
  const water = temp < 0 ? Math.min(unfrozen, moisture) : moisture;
  const ice = moisture - water;
  return (dryCapacity + 1000 * (WATER_HEAT * water + ICE_HEAT * ice)) * temp - 1000 * FUSION * ice;
}

/** J m-2, with the soil at `temps` (K). */
function soilHeat(state, cell, temps) {
  const value = (name, layer = 0) => state[`soil.${name}`][layer][cell];
  const heats = temps.map((temp, layer) => {
    const soil = {
      porosity: value("vol_moisture_content_sat"),
      moisture: value("vol_moisture_content", layer),
      suction: value("sat_water_pressure"),
      exponent: value("clapp_hornberger"),
      dryCapacity: value("vol_heat_cap_dry"),
    };
    return value("thickness", layer) * soilEnthalpy(soil, temp - MELTING);
  });
  return sum(heats);
}

/** J m-2, from ice at 0 °C. */
const snowHeat = (ice, liquid, temp) =>
  (ICE_HEAT * ice + WATER_HEAT * liquid) * (temp - MELTING) + FUSION * liquid;

export const ENERGY_VARIABLES = [
  ..."sw_in sw_out lw_in lw_out snowfall rainfall".split(" ").map((name) => `meteo.${name}`),
  ..."sens_heat_flux lat_heat_flux advective_heat_flux heat_flux moisture_flux temp"
    .split(" ")
    .map((name) => `surface.${name}`),
  ..."ice_content liquid_water_content temp melt runoff sublimation swe depth"
    .split(" ")
    .map((name) => `snow.${name}`),
  "soil.temp",
  "soil.heat_flux",
];

/**
 * What a multilayer cell gains beyond its fluxes in each step, W m-2: `snow` from the air down to
 * the soil, `soil` below that, and `surface` in the steps where no heat is left over for melt.
 */
export function energyErrors(run, cell) {
  const { start, stepSeconds, stepCount } = run;
  const of = (name) => run.of(name, cell);
  const stack = (name) => start[name].map((_, layer) => run.of(name, cell, layer));
  const [ice, liquid, snowTemp, soilTemp] = [
    "snow.ice_content",
    "snow.liquid_water_content",
    "snow.temp",
    "soil.temp",
  ].map(stack);
  const [swIn, swOut, lwIn, lwOut, rain] = ["sw_in", "sw_out", "lw_in", "lw_out", "rainfall"].map(
    (name) => of(`meteo.${name}`),
  );
  const [sensible, latent, advective, down] = ["sens_", "lat_", "advective_", ""].map((name) =>
    of(`surface.${name}heat_flux`),
  );
  const [intoSoil, runoff, melt] = ["soil.heat_flux", "snow.runoff", "snow.melt"].map(of);

  const errors = { surface: [], snow: [], soil: [] };
  let before = { snow: 0, soil: soilHeat(start, cell, layers(start, "soil.temp", cell)) };
  for (let step = 0; step < stepCount; step++) {
    const now = {
      snow: sum(ice.map((_, k) => snowHeat(ice[k][step], liquid[k][step], snowTemp[k][step]))),
      soil: soilHeat(
        start,
        cell,
        soilTemp.map((layer) => layer[step]),
      ),
    };
    const radiation = swIn[step] - swOut[step] + lwIn[step] - lwOut[step];
    const fromAir = radiation + sensible[step] + latent[step] + advective[step];
    const byWater = (FUSION * (rain[step] - runoff[step])) / stepSeconds;
    // What the surface does not pass down must melt snow, though not all melt is the surface's.
    const surplus = fromAir - down[step];
    errors.surface.push(
      surplus - Math.min(Math.max(surplus, 0), (FUSION * melt[step]) / stepSeconds),
    );
    errors.snow.push((now.snow - before.snow) / stepSeconds - (fromAir + byWater - intoSoil[step]));
    errors.soil.push((now.soil - before.soil) / stepSeconds - intoSoil[step]);
    before = now;
  }
  return errors;
}

export const meanSize = (values) => mean(values.map(Math.abs));
