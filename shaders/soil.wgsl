// Heat in layered soil whose water freezes gradually. Cox et al. (1999).

alias SoilLayers = array<f32, SOIL_LAYERS>;

struct Soil {
  /// °C.
  temp: SoilLayers,
  /// Relative to thawed soil at 0 °C, J m-3. MISSING until it is taken from the temperature.
  enthalpy: SoilLayers,
  /// m.
  thickness: SoilLayers,
  /// Liquid and frozen, m3 m-3.
  moisture: SoilLayers,
  porosity: f32,
  criticalMoisture: f32,
  /// At saturation, m.
  suction: f32,
  /// Clapp and Hornberger's b.
  poreExponent: f32,
  /// J K-1 m-3.
  dryHeatCapacity: f32,
  /// W m-1 K-1.
  dryConductivity: f32,
  mineralConductivity: f32,
}

/// What time does not change.
struct SoilTraits {
  /// The temperature below which a layer holds ice, °C.
  freezingOnset: SoilLayers,
  /// Of saturated, thawed soil, W m-1 K-1.
  saturatedConductivity: f32,
}

struct SoilThermal {
  /// J K-1 m-2, latent heat included.
  heatCapacity: SoilLayers,
  conductivity: SoilLayers,
  /// As shares of the pores.
  frozen: SoilLayers,
  unfrozen: SoilLayers,
}

/// Eqs. 43 and 75.
fn soilTraits(soil: Soil) -> SoilTraits {
  var traits: SoilTraits;
  for (var layer = 0; layer < SOIL_LAYERS; layer++) {
    let dryness = soil.porosity / max(soil.moisture[layer], 1e-6);
    let depression = soil.suction / FREEZING_SUCTION * exp(min(soil.poreExponent * log(dryness), 60.0));
    traits.freezingOnset[layer] = -min(depression, ZERO_CELSIUS);
  }
  traits.saturatedConductivity = soil.dryConductivity * pow(CONDUCTIVITY_WATER / CONDUCTIVITY_AIR, soil.porosity);
  return traits;
}

/// J K-1 m-3, without latent heat. Water and ice are in m3 of water per m3.
fn sensibleSoilCapacity(dryCapacity: f32, water: f32, ice: f32) -> f32 {
  return dryCapacity + WATER_DENSITY * (SPECIFIC_HEAT_WATER * water + SPECIFIC_HEAT_ICE * ice);
}

/// The latent part of the heat capacity below the onset of freezing, J K-1 m-3. Eqs. 37 and 45.
fn latentSoilCapacity(water: f32, temp: f32, poreExponent: f32) -> f32 {
  let level = temp + select(0.0, ZERO_CELSIUS, COMPAT_KELVIN_IN_SOIL_FREEZING);
  let latentHeat = (SPECIFIC_HEAT_WATER - SPECIFIC_HEAT_ICE) * level + LATENT_HEAT_FUSION;
  return WATER_DENSITY * latentHeat * water / (poreExponent * -temp);
}

/// The layers' properties (eqs. 37 to 49 and 71 to 75). On the way, a step of Newton's method
/// brings each frozen layer's temperature into line with its enthalpy.
fn soilThermal(soil: ptr<function, Soil>, traits: SoilTraits) -> SoilThermal {
  var thermal: SoilThermal;
  for (var layer = 0; layer < SOIL_LAYERS; layer++) {
    let temp = soil.temp[layer];
    let moisture = soil.moisture[layer];
    var water = moisture;
    var latent = 0.0;
    var saturated = traits.saturatedConductivity;
    if (temp < traits.freezingOnset[layer]) {
      let liquidShare = pow(temp / traits.freezingOnset[layer], -1.0 / soil.poreExponent);
      water *= liquidShare;
      latent = latentSoilCapacity(water, temp, soil.poreExponent);
      saturated *= exp(log(CONDUCTIVITY_ICE / CONDUCTIVITY_WATER) * soil.porosity * (1.0 - liquidShare));
    }
    let ice = moisture - water;
    let sensible = sensibleSoilCapacity(soil.dryHeatCapacity, water, ice);
    thermal.heatCapacity[layer] = (sensible + latent) * soil.thickness[layer];
    thermal.conductivity[layer] = soil.dryConductivity + (saturated - soil.dryConductivity) * (moisture / soil.porosity);
    thermal.frozen[layer] = ice / soil.porosity;
    thermal.unfrozen[layer] = water / soil.porosity;

    if (!COMPAT_UNBALANCED_SOIL_HEAT) {
      let atTemp = sensible * temp - WATER_DENSITY * LATENT_HEAT_FUSION * ice;
      soil.enthalpy[layer] = select(atTemp, soil.enthalpy[layer], soil.enthalpy[layer] > 0.5 * MISSING);
      soil.temp[layer] += (soil.enthalpy[layer] - atTemp) / (sensible + latent);
    }
  }
  return thermal;
}

/// The temperature that goes with an enthalpy: exact when thawed. When frozen, enthalpy is
/// convex in temperature, so both `estimate` and the tangent at the onset err on the warm side.
fn soilTempOf(enthalpy: f32, estimate: f32, onset: f32, thawedCapacity: f32, onsetCapacity: f32) -> f32 {
  let surplus = enthalpy - thawedCapacity * onset;
  return select(min(estimate, onset + surplus / onsetCapacity), enthalpy / thawedCapacity, surplus >= 0.0);
}

/// One implicit step of conduction, driven by `topFlux` in W m-2. Essery (2015).
fn conductSoilHeat(soil: ptr<function, Soil>, traits: SoilTraits, thermal: SoilThermal, topFlux: f32) {
  // Elimination leaves each layer's warming as a part of its own and a share of the next one's.
  var own: SoilLayers;
  var share: SoilLayers;
  var inflow = topFlux * STEP_SECONDS;
  var drag = 0.0;
  for (var layer = 0; layer < SOIL_LAYERS; layer++) {
    let below = min(layer + 1, SOIL_LAYERS - 1);
    let resistance = soil.thickness[layer] / thermal.conductivity[layer] + soil.thickness[below] / thermal.conductivity[below];
    let link = select(0.0, 2.0 * STEP_SECONDS / resistance, below > layer || COMPAT_UNBALANCED_SOIL_HEAT);
    let outflow = link * (soil.temp[layer] - soil.temp[below]);
    let inverse = 1.0 / (thermal.heatCapacity[layer] + drag + link);
    own[layer] = (inflow - outflow) * inverse;
    share[layer] = link * inverse;
    inflow = outflow + link * own[layer];
    drag = link - link * share[layer];
  }
  var warming = 0.0;
  for (var fromBottom = 0; fromBottom < SOIL_LAYERS; fromBottom++) {
    let layer = SOIL_LAYERS - 1 - fromBottom;
    warming = own[layer] + share[layer] * warming;
    var temp = soil.temp[layer] + warming;
    if (!COMPAT_UNBALANCED_SOIL_HEAT) {
      soil.enthalpy[layer] += warming * thermal.heatCapacity[layer] * (1.0 / soil.thickness[layer]);
      let onset = traits.freezingOnset[layer];
      let thawed = sensibleSoilCapacity(soil.dryHeatCapacity, soil.moisture[layer], 0.0);
      let atOnset = thawed + latentSoilCapacity(soil.moisture[layer], onset, soil.poreExponent);
      temp = soilTempOf(soil.enthalpy[layer], select(onset, temp, thermal.frozen[layer] > 0.0), onset, thawed, atOnset);
    }
    soil.temp[layer] = temp;
  }
}
