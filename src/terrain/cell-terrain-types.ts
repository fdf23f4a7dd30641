/** Horizon tables hold the sine of the horizon's elevation, from 0 to 1, times this. */
export const HORIZON_SCALE = 65535;

/** What the terrain gives each cell of a list, in that list's order. */
export interface CellTerrain {
  /** m. */
  elevation: Float32Array;
  /** Degrees. */
  slope: Float32Array;
  /** Degrees clockwise from grid north; NaN where the grid is too small to tell. */
  aspect: Float32Array;
  /** Unit normal: towards grid east, grid north and up. */
  normal: [Float32Array, Float32Array, Float32Array];
  skyView: Float32Array;
  /** Liston's curvature, scaled over the whole grid to [-0.5, 0.5]. With Liston wind only. */
  scaledCurvature?: Float32Array;
  /** From its grid or from openness. With the `srf` correction only. */
  redistribution?: Float32Array;
  /** One array per azimuth that was asked for. A cell is shaded while the sun stands lower. */
  horizons: Uint16Array[];
}
