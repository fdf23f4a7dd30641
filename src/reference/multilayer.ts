// One step of the multilayer snowpack over soil, in the order of Essery (2015).
import {
  LATENT_HEAT_FUSION,
  LONGEST_EXPLICIT_STEP,
  MISSING,
  SPECIFIC_HEAT_ICE,
  SPECIFIC_HEAT_WATER,
} from "../model/constants.js";
import type { Parameters } from "../model/parameters.js";
import { type AdvanceColumn, noWater } from "./column.js";
import {
  compactLayers,
  conductSnowHeat,
  depositSnow,
  drainLayers,
  meltLayers,
  redrawLayers,
  sublimateLayers,
} from "./snow-layers.js";
import { agedAlbedo, snowHeatCapacity, type Snowpack, summarizeSnow, totalIce } from "./snow.js";
import { conductSoilHeat, type Soil, soilThermal } from "./soil.js";
import {
  balanceSurface,
  soilConductance,
  type SurfaceLayer,
  surfaceLayer,
} from "./surface-balance.js";
import { exchangeWith, saturationHumidity, surfaceAlbedo, surfaceLatentHeat } from "./surface.js";
import type { Air } from "./weather.js";

/** Lets the step's snow fall. Returns the heat that it brings into the top layer, W m-2. */
export function accumulateSnow(p: Parameters, snow: Snowpack, air: Air): number {
  const before = snowHeatCapacity(snow.ice[0], snow.liquid[0]);
  const heat = SPECIFIC_HEAT_ICE * air.snowfall * Math.min(air.wetBulbTemp, 0);
  const mixed = (before * snow.temp[0] + heat) / (before + SPECIFIC_HEAT_ICE * air.snowfall);
  depositSnow(p, snow, air.snowfall, air, snow.thickness[0] <= 0);
  if (p.compat.unbalancedSnowHeat) return 0;
  snow.temp[0] = mixed;
  return heat / p.stepSeconds;
}

/** The flux from the lowest snow layer to the soil at their present temperatures, W m-2. */
export function basalFlux(snow: Snowpack, soilTemp: number, soilResistance: number): number {
  const lowest = Math.max(
    snow.thickness.findLastIndex((thickness) => thickness > 0),
    0,
  );
  const resistance = snow.thickness[lowest] / snow.conductivity[lowest];
  return (2 * (snow.temp[lowest] - soilTemp)) / (resistance + soilResistance);
}

/**
 * How far the surface layer warms over a long step for each W m-2 more that it takes, K m2 W-1.
 * Unless the surface allows for this, steps of many hours oscillate.
 */
export function layerFeedback(
  p: Parameters,
  layer: SurfaceLayer,
  snow: Snowpack,
  soil: Soil,
  soilCapacity: number,
): number {
  const snowCapacity = snowHeatCapacity(snow.ice[0], snow.liquid[0]);
  const capacity =
    snowCapacity + soilCapacity * Math.max(1 - snow.thickness[0] / soil.thickness[0], 0);
  const penetration = Math.sqrt(
    ((capacity * layer.conductivity) / layer.thickness) * p.stepSeconds,
  );
  return Math.max(p.stepSeconds - LONGEST_EXPLICIT_STEP, 0) / Math.max(capacity + penetration, 1);
}

export const advanceColumn: AdvanceColumn = (p, { snow, soil, surface }, traits, air, pressure) => {
  const isUnbalanced = p.compat.unbalancedSnowHeat;
  compactLayers(p, snow, air.temp);
  const snowfallHeat = air.snowfall > 0 ? accumulateSnow(p, snow, air) : 0;
  const snowy = snow.thickness[0] > 0;
  snow.albedo = snowy
    ? agedAlbedo(p, snow.albedo >= 0 ? snow.albedo : p.maxAlbedo, surface.temp, air)
    : MISSING;
  const pack = summarizeSnow(p, snow);
  const thermal = soilThermal(p, soil, traits);
  surface.albedo = surfaceAlbedo(p, snow.albedo, pack.cover);

  const exchange = exchangeWith(p, air, surface.temp, pack);
  exchange.conductance = soilConductance(
    p,
    thermal.unfrozen[0] * soil.porosity,
    soil.criticalMoisture,
  );
  // Essery et al. (2001), eq. 38. Snow and dew meet no resistance of the soil.
  if (!snowy && saturationHumidity(surface.temp, pressure) >= air.specificHumidity) {
    const total = exchange.conductance + exchange.transferCoefficient * air.windSpeed;
    exchange.moistureAvailability = exchange.conductance / Math.max(total, 1e-30);
  }
  exchange.latentHeat = surfaceLatentHeat(air.temp, snowy || surface.temp < 0);
  if (!isUnbalanced) {
    // Snowfall has brought its heat with it, and rain enters snow at 0 °C.
    const rain = (air.rainfall * SPECIFIC_HEAT_WATER) / p.stepSeconds;
    exchange.advectionAtZero = rain * air.temp;
    exchange.advectionSlope = snowy ? 0 : rain;
  }

  const layer = surfaceLayer(snow, soil, thermal.conductivity[0]);
  let conductance = (2 * layer.conductivity) / layer.thickness;
  let groundTemp = layer.temp;
  if (p.stepSeconds > LONGEST_EXPLICIT_STEP && !p.compat.explicitSurfaceCoupling) {
    const feedback = layerFeedback(p, layer, snow, soil, thermal.heatCapacity[0]);
    conductance /= 1 + conductance * feedback;
    groundTemp -= feedback * surface.groundHeat;
  }
  const balance = balanceSurface(
    p,
    surface,
    air,
    exchange,
    pressure,
    groundTemp,
    conductance,
    totalIce(snow),
  );
  const { fluxes } = balance;
  surface.temp = balance.temp;
  surface.groundHeat = balance.groundHeat + snowfallHeat;
  fluxes.advective += snowfallHeat;

  let soilHeat = balance.groundHeat;
  const water = noWater();
  water.runoff = air.rainfall;
  const vaporLoss = snowy || balance.temp < 0 ? -fluxes.moisture * p.stepSeconds : 0;
  if (snowy || vaporLoss < 0) {
    const soilResistance = soil.thickness[0] / thermal.conductivity[0];
    const basal = conductSnowHeat(
      p,
      snow,
      pack.heatCapacity,
      balance.groundHeat,
      soil.temp[0],
      soilResistance,
    );
    const [melt, unspent] = meltLayers(snow, pack.heatCapacity, balance.melt);
    water.melt = melt;
    if (snow.ice[0] > 0 || balance.temp < 0 || !isUnbalanced)
      water.sublimation = Math.min(vaporLoss, totalIce(snow));
    if (water.sublimation < 0) depositSnow(p, snow, -water.sublimation, air, !snowy);
    else sublimateLayers(snow, water.sublimation);
    const [runoff, refreezing] = drainLayers(p, snow, pack.heatCapacity, air.rainfall);
    const [leftWater, leftHeat] = redrawLayers(p, snow, pack.heatCapacity);
    water.runoff = runoff + leftWater;
    water.refreezing = refreezing;

    if (!isUnbalanced) soilHeat = basal + (unspent * LATENT_HEAT_FUSION + leftHeat) / p.stepSeconds;
    else if (snow.thickness[0] > 0) soilHeat = basalFlux(snow, soil.temp[0], soilResistance);
  }
  conductSoilHeat(p, soil, traits, thermal, soilHeat);
  return { water, fluxes, exchange, layer, soil: thermal, soilHeat };
};
