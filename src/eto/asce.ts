// What ASCE-EWRI (2005), The ASCE Standardized Reference Evapotranspiration Equation, adds to
// FAO-56. Units are those of fao56.ts.

/** Below this elevation of the sun (rad), a pyranometer says little about the clouds. */
export const LOW_SUN = 0.3;

/** The sine of the sun's elevation (appendix D). */
export function sunElevationSine(latitude: number, declination: number, hourAngle: number): number {
  return (
    Math.sin(latitude) * Math.sin(declination) +
    Math.cos(latitude) * Math.cos(declination) * Math.cos(hourAngle)
  );
}

/** The same over a day, weighted by radiation (appendix D). */
export function dailySunElevationSine(latitude: number, dayOfYear: number): number {
  const season = Math.sin((2 * Math.PI * dayOfYear) / 365 - 1.39);
  return Math.sin(0.85 + 0.3 * latitude * season - 0.42 * latitude * latitude);
}

/** Clear-sky radiation from the air mass and its water, for clean air (appendix D). */
export function fullClearSkyRadiation(
  extraterrestrial: number,
  pressure: number,
  vaporPressure: number,
  elevationSine: number,
): number {
  // The daily fit turns negative in high-latitude winters.
  const sine = Math.max(elevationSine, 0.1);
  const precipitableWater = 0.14 * vaporPressure * pressure + 2.1;
  const beam =
    0.98 * Math.exp((-0.00146 * pressure) / sine - 0.075 * (precipitableWater / sine) ** 0.4);
  const diffuse = beam >= 0.15 ? 0.35 - 0.36 * beam : 0.18 + 0.82 * beam;
  return (beam + diffuse) * extraterrestrial;
}
