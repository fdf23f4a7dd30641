// Physical constants. The shaders get each under the same name.

/** K. */
export const ZERO_CELSIUS = 273.15;
/** W m-2. */
export const SOLAR_CONSTANT = 1366.1;
/** Pa. */
export const STANDARD_PRESSURE = 101_325;
/** K. */
export const STANDARD_TEMP = 288.15;
/** m s-2. */
export const GRAVITY = 9.80665;
/** W m-2 K-4. */
export const STEFAN_BOLTZMANN = 5.670374419e-8;
export const VON_KARMAN = 0.4;
export const PI = Math.PI;

/** J mol-1 K-1. */
export const GAS_CONSTANT = 8.314462618;
/** J kg-1 K-1. */
export const GAS_CONSTANT_DRY_AIR = 287.058;
export const GAS_CONSTANT_VAPOR = 461.52;
/** kg mol-1. */
export const MOLAR_MASS_DRY_AIR = 0.02896968;
export const MOLAR_MASS_WATER = 0.0180153;
/** Of water to dry air, as rounded in the psychrometric formulas. */
export const MOLAR_MASS_RATIO = 0.622;

/** J kg-1 K-1. */
export const SPECIFIC_HEAT_AIR = 1004.68506;
export const SPECIFIC_HEAT_ICE = 2100;
export const SPECIFIC_HEAT_WATER = 4180;

/** J kg-1, at 0 °C. */
export const LATENT_HEAT_VAPORIZATION = 2.501e6;
export const LATENT_HEAT_FUSION = 0.334e6;
export const LATENT_HEAT_SUBLIMATION = LATENT_HEAT_VAPORIZATION + LATENT_HEAT_FUSION;

/** kg m-3. */
export const WATER_DENSITY = 1000;
export const ICE_DENSITY = 917;

/** W m-1 K-1. */
export const CONDUCTIVITY_AIR = 0.025;
export const CONDUCTIVITY_ICE = 2.24;
export const CONDUCTIVITY_WATER = 0.56;

/** Magnus formula, e = PRESSURE exp(FACTOR T / (OFFSET + T)): Pa, 1 and °C. */
export const MAGNUS_WATER_PRESSURE = 610.78;
export const MAGNUS_WATER_FACTOR = 17.08;
export const MAGNUS_WATER_OFFSET = 234.18;
export const MAGNUS_ICE_PRESSURE = 610.71;
export const MAGNUS_ICE_FACTOR = 22.44;
export const MAGNUS_ICE_OFFSET = 272.44;

export const SECONDS_PER_HOUR = 3600;
export const SECONDS_PER_DAY = 86_400;
