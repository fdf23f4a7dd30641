import { wholeGrid } from "../terrain/grid.js";
import { formatTime, timeOfStep } from "../time.js";
import type { Simulation } from "./simulation.js";

/** The file name and the PNG of the present snow depth over shaded relief. */
export async function pictureOf(simulation: Simulation): Promise<[string, Uint8Array]> {
  const { config, clock, grid, grids, fields } = simulation.scene;
  const { rows, columns } = simulation.cells.region;
  const thickness = fields.has("snow.thickness")
    ? await simulation.read("snow.thickness")
    : new Float64Array(rows.length);
  const snowDepth = new Float32Array(grid.rows * grid.columns).fill(NaN);
  thickness.forEach((layerThickness, index) => {
    const place = rows[index % rows.length] * grid.columns + columns[index % rows.length];
    snowDepth[place] = (snowDepth[place] || 0) + layerThickness;
  });
  const { snowPicture } = await import("../picture/index.js");
  const bytes = snowPicture({
    grid,
    elevation: await grids.dem.read(wholeGrid(grid)),
    snowDepth,
    title: `${config.domain}, ${formatTime(timeOfStep(clock, simulation.nextStep - 1))}`,
    label: config.synthetic ? "Synthetic terrain and weather" : undefined,
  });
  return ["snow.png", bytes];
}
