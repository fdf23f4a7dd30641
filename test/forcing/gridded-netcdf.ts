import { NetcdfWriter } from "../../src/formats/netcdf/writer.js";

/** A NetCDF-4 file from `{name: [dimension names, values, attributes]}`. */
export function netcdfOf(variables, attributes = {}) {
  const dimensions = new Map();
  const dimensionOf = (name) => {
    if (!dimensions.has(name)) dimensions.set(name, { name, length: variables[name][1].length });
    return dimensions.get(name);
  };
  const dataset = {
    attributes,
    variables: Object.entries(variables).map(([name, [names, values, own = {}]]) => ({
      name,
      dimensions: names.map(dimensionOf),
      type: typeof values[0] === "string" ? "string" : "float64",
      attributes: own,
      values,
    })),
  };
  const writes = [];
  new NetcdfWriter(
    dataset,
    (offset, bytes) => writes.push([offset, bytes.slice()]),
    undefined,
  ).finish();
  const file = new Uint8Array(Math.max(...writes.map(([offset, bytes]) => offset + bytes.length)));
  for (const [offset, bytes] of writes) file.set(bytes, offset);
  return file;
}
