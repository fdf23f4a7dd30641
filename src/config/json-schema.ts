import { z } from "zod";
import { OLDER_WORDS, RENAMED_KEYS } from "./older-spellings.js";
import { configSchema } from "./schema.js";
import { type KeyPath, valueAt } from "./walk.js";

/** The part of JSON Schema that the configuration uses, with our own `unit`. */
export interface JsonSchema {
  type?: string | string[];
  description?: string;
  unit?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  minimum?: number;
  exclusiveMinimum?: number;
  maximum?: number;
  minItems?: number;
  maxItems?: number;
  required?: string[];
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema | boolean;
  items?: JsonSchema | JsonSchema[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  deprecated?: boolean;
}

/** The keys as they are written today. */
export function currentJsonSchema(): JsonSchema {
  const schema = z.toJSONSchema(configSchema, {
    io: "input",
    target: "draft-7",
    override({ zodSchema, jsonSchema }) {
      // zod leaves out the default of a key that has a transform.
      if (zodSchema instanceof z.ZodDefault) jsonSchema.default = zodSchema.def.defaultValue;
      delete jsonSchema.path;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  return JSON.parse(JSON.stringify(schema)) as JsonSchema;
}

/** A JSON Schema (draft 7) with which editors complete and check a configuration file. */
export function configJsonSchema(): object {
  // Editors show the description alone, so the unit joins it.
  const schema = JSON.parse(JSON.stringify(currentJsonSchema()), (_, value: JsonSchema | null) => {
    if (typeof value?.unit !== "string") return value;
    const { unit, ...rest } = value;
    return { ...rest, description: `${rest.description ?? ""} Unit: ${unit}.`.trim() };
  }) as JsonSchema;
  const at = (path: KeyPath): JsonSchema =>
    valueAt(
      schema,
      path.flatMap((key) => ["properties", key]),
    ) as JsonSchema;
  for (const [path, older, newer] of RENAMED_KEYS) {
    const description = `The older name of ${newer}.`;
    at(path).properties![older] = { ...at([...path, newer]), description, deprecated: true };
  }
  for (const [path, words] of OLDER_WORDS) at(path).enum!.push(...words);
  // It may be in °C.
  at(["meteo", "precipitation_phase", "threshold_temp"]).minimum = -20;
  return { title: "Firn configuration", ...schema };
}
