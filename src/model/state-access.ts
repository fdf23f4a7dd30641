// A model's variables as its user sees them: whole grids, in their own units, with NaN for missing.
import { closest } from "../config/suggest.js";
import { FirnError } from "../errors.js";
import { MISSING } from "./constants.js";
import type { Simulation } from "./simulation.js";
import type { Field } from "./variable-types.js";
import { isMissing, widthOf } from "./variables.js";

/** A grid for each layer, row by row, or one number for every cell. */
export type GridValues = number | ArrayLike<number>;

/** Those that may be missing in a cell of the region, such as the albedo of snow that is not there. */
const MAY_BE_MISSING =
  /^(snow\.(albedo|layer_albedo|density|canopy_intercepted_load)|meteo\.last_24h_temps|base\.aspect|surface\.heat_flux)$/;
const MAY_BE_NEGATIVE =
  /^(base\.(dem|normal_vec|scaled_curvature)|surface\.heat_flux|evapotranspiration\.clim_corr)$/;
/** Other fields were derived from these once, so a new value would not take effect. */
const CLASSES = /^(land_cover\.land_cover|evapotranspiration\.soil_texture)$/;
const KELVIN_RANGE = [150, 373.15];

export function publicField({ scene: { fields } }: Simulation, name: string): Field {
  const field = fields.get(name);
  if (field?.isPublic) return field;
  const names = [...fields.values()].filter(({ isPublic }) => isPublic).map((known) => known.name);
  const similar = closest(name, names);
  throw new FirnError(
    `${name} is not a variable of this run.${similar ? ` Did you mean ${similar}?` : ""}`,
  );
}

function gridPlaces({ scene: { grid }, cells: { region } }: Simulation): Float64Array {
  return Float64Array.from(region.rows, (row, cell) => row * grid.columns + region.columns[cell]);
}

export async function readGrid(simulation: Simulation, field: Field): Promise<Float64Array> {
  if (!simulation.canRead(field))
    throw new FirnError(`${field.name} is not kept. Add it to the model's watch option.`);
  const { rows, columns } = simulation.scene.grid;
  const places = gridPlaces(simulation);
  const grid = new Float64Array(widthOf(field) * rows * columns).fill(NaN);
  (await simulation.read(field.name)).forEach((value, index) => {
    const layer = Math.floor(index / places.length);
    if (!isMissing(value))
      grid[layer * rows * columns + places[index % places.length]] = value + field.offset;
  });
  return grid;
}

function rangeOf({ name, offset }: Field): number[] {
  if (offset > 0) return KELVIN_RANGE;
  if (/albedo$|cloud_factor|svf/.test(name)) return [0, 1];
  if (name.endsWith("rel_hum")) return [0, 100];
  return [MAY_BE_NEGATIVE.test(name) ? -1e12 : 0, 1e12];
}

/** `label` names the values in a message. */
export async function writeGrid(
  simulation: Simulation,
  field: Field,
  given: GridValues,
  label = field.name,
): Promise<void> {
  if (field.role === "step" || field.path === undefined || CLASSES.test(field.name)) {
    const advice =
      field.role === "step"
        ? "each step works it out anew. Set the state that it comes from, such as snow.ice_content and snow.thickness"
        : "this run would not use a new value";
    throw new FirnError(`${label} cannot be set: ${advice}.`);
  }
  const { rows, columns } = simulation.scene.grid;
  const length = widthOf(field) * rows * columns;
  if (typeof given !== "number" && given?.length !== length) {
    const shape = [field.layers, rows, columns].filter(Boolean).join(" x ");
    throw new FirnError(
      `${label} takes a number or ${length} values (${shape}), but got ${given?.length ?? given}.`,
    );
  }
  const places = gridPlaces(simulation);
  const [low, high] = rangeOf(field);
  // Where a value does not apply, such as soil water on rock, it may stay missing.
  const present = await simulation.read(field.name);
  const values = present.map((old, index) => {
    const place = places[index % places.length];
    const value =
      typeof given === "number"
        ? given
        : given[Math.floor(index / places.length) * rows * columns + place];
    if (value >= low && value <= high) return value - field.offset;
    if (
      Number.isNaN(value) &&
      (MAY_BE_MISSING.test(field.name) || (field.isPublic && isMissing(old)))
    )
      return MISSING;
    const range =
      high < 1e12
        ? `from ${low} to ${high}${field.offset > 0 ? " K" : ""}`
        : low === 0
          ? "0 or more"
          : "a number";
    throw new FirnError(
      `${label} is ${value} in row ${Math.floor(place / columns)}, column ${place % columns}, but must be ${range}.`,
    );
  });
  await simulation.write(field.name, values);
}

/** Ice and thickness are set one after the other, so they are checked together before the next step. */
export async function checkSnowpack(simulation: Simulation): Promise<void> {
  const [ice, thickness] = [
    await simulation.read("snow.ice_content"),
    await simulation.read("snow.thickness"),
  ];
  const { region } = simulation.cells;
  const count = region.rows.length;
  const isStacked = simulation.scene.parameters.scheme === "multilayer";
  ice.forEach((mass, index) => {
    const floats = isStacked && mass > 0 && index >= count && ice[index - count] <= 0;
    if (mass > 0 === thickness[index] > 0 && !floats) return;
    const where = `Snow layer ${Math.floor(index / count)} in row ${region.rows[index % count]}, column ${region.columns[index % count]}`;
    throw new FirnError(
      floats
        ? `${where} lies under an empty layer. Fill the layers from the top.`
        : `${where} has ${mass} kg m-2 of ice and a thickness of ${thickness[index]} m. Set snow.ice_content and snow.thickness together.`,
    );
  });
}
