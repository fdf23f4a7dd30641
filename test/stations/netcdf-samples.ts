const TYPES = {
  byte: [1, 1, "setInt8"],
  char: [2, 1, "setUint8"],
  short: [3, 2, "setInt16"],
  int: [4, 4, "setInt32"],
  float: [5, 4, "setFloat32"],
  double: [6, 8, "setFloat64"],
};

function encode(type, values) {
  const [, size, setter] = TYPES[type];
  const view = new DataView(new ArrayBuffer(4 * Math.ceil((values.length * size) / 4)));
  values.forEach((value, at) => view[setter](at * size, value));
  return [...new Uint8Array(view.buffer)];
}
const ints = (...values) => encode("int", values);
const counted = (type, values) => [...ints(values.length), ...encode(type, values)];
const text = (value) => counted("char", [...new TextEncoder().encode(value)]);
const list = (tag, items) => [...ints(items.length ? tag : 0, items.length), ...items.flat()];
const attributeList = (attributes = {}) =>
  list(
    12,
    Object.entries(attributes).map(([name, value]) =>
      typeof value === "string"
        ? [...text(name), ...ints(2), ...text(value)]
        : [...text(name), ...ints(6), ...counted("double", [value])],
    ),
  );

/** A classic NetCDF file without a record dimension, after the format's specification. */
export function classicNetcdf(dimensions, variables, attributes = {}) {
  const names = Object.keys(dimensions);
  const entries = Object.entries(variables).map(([name, { type = "double", ...rest }]) => ({
    name,
    type,
    data: encode(type, rest.values),
    ...rest,
  }));
  const header = (start) => {
    let offset = start;
    const described = entries.map(({ name, type, data, over = [], attributes: own }) => [
      ...text(name),
      ...counted(
        "int",
        over.map((dimension) => names.indexOf(dimension)),
      ),
      ...attributeList(own),
      ...ints(TYPES[type][0], data.length, (offset += data.length) - data.length),
    ]);
    return [
      ...[67, 68, 70, 1, ...ints(0)],
      ...list(
        10,
        names.map((name) => [...text(name), ...ints(dimensions[name])]),
      ),
      ...attributeList(attributes),
      ...list(11, described),
    ];
  };
  return Uint8Array.from([...header(header(0).length), ...entries.flatMap(({ data }) => data)]);
}
