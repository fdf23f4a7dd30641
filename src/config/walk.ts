import { z } from "zod";

export type KeyPath = readonly (string | number)[];
export type Mapping = Record<string, unknown>;

export function isMapping(value: unknown): value is Mapping {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function valueAt(root: unknown, path: KeyPath): unknown {
  let value = root;
  for (const key of path) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Mapping)[key];
  }
  return value;
}

/** Replaces a value whose parent exists. */
export function setAt(root: unknown, path: KeyPath, value: unknown): void {
  (valueAt(root, path.slice(0, -1)) as Mapping)[path.at(-1)!] = value;
}

/** As in `output_data.grids.variables[2].freq`. */
export function formatPath(path: KeyPath): string {
  const parts = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`));
  return parts.join("").replace(/^\./, "");
}

/** The plain schemas that a value may take, without defaults, nulls, unions and transforms. */
export function alternatives(schema: z.core.$ZodType): z.ZodType[] {
  if (schema instanceof z.ZodUnion) return schema.options.flatMap(alternatives);
  if (schema instanceof z.ZodPipe) return alternatives(schema.in);
  const { innerType } = schema._zod.def as { innerType?: z.ZodType };
  return innerType ? alternatives(innerType) : [schema as z.ZodType];
}

/** The plain schemas that the value at a path may take. */
export function schemasAt(root: z.ZodType, path: KeyPath): z.ZodType[] {
  const child = (schema: z.ZodType, key: string | number): z.core.$ZodType[] => {
    if (schema instanceof z.ZodArray) return [schema.element];
    if (schema instanceof z.ZodRecord) return [schema.valueType];
    if (schema instanceof z.ZodTuple) return schema.def.items.slice(0, 1);
    const isKey = schema instanceof z.ZodObject && Object.hasOwn(schema.shape, key);
    return isKey ? [schema.shape[key]] : [];
  };
  return path.reduce(
    (schemas, key) => schemas.flatMap((schema) => child(schema, key)).flatMap(alternatives),
    alternatives(root),
  );
}

/** Every path that leads to something other than a list or mapping. */
export function leafPaths(value: unknown, path: KeyPath = []): KeyPath[] {
  if (Array.isArray(value)) return value.flatMap((item, i) => leafPaths(item, [...path, i]));
  if (!isMapping(value)) return [path];
  return Object.entries(value).flatMap(([key, item]) => leafPaths(item, [...path, key]));
}
