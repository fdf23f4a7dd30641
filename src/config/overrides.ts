import { ConfigError } from "./problems.js";
import { configSchema } from "./schema.js";
import { RENAMED_KEYS } from "./older-spellings.js";
import { formatPath, isMapping, type KeyPath, type Mapping, schemasAt, valueAt } from "./walk.js";
import { CONFIG_LIMITS, parseYaml } from "./yaml-text.js";

export interface Override {
  path: KeyPath;
  value: unknown;
}

function refuse(setting: string, message: string): never {
  throw new ConfigError([{ path: [], message: `--set ${setting.slice(0, 200)}: ${message}` }]);
}

/** Reads `key.path=value`. The value is YAML, and `a[0].b` or `a.0.b` reaches into a list. */
export function parseOverride(setting: string): Override {
  const split = setting.indexOf("=");
  const keys = setting
    .slice(0, split)
    .trim()
    .replace(/\[(\d+)\]/g, ".$1")
    .split(".");
  const isKey = (key: string): boolean => /^[\w-]+$/.test(key) && key !== "__proto__";
  if (split < 0 || !keys.every(isKey) || keys.length > CONFIG_LIMITS.nesting) {
    refuse(setting, "write it as key.path=value, such as snow.albedo.min=0.5.");
  }
  const path: (string | number)[] = [];
  for (const key of keys) {
    const isList = schemasAt(configSchema, path).some(({ def }) => /array|tuple/.test(def.type));
    const renamed = RENAMED_KEYS.find(([at, older]) => older === key && `${at}` === `${path}`);
    path.push(isList && /^\d+$/.test(key) ? Number(key) : (renamed?.[2] ?? key));
  }

  const text = setting.slice(split + 1).trim();
  const schemas = schemasAt(configSchema, path);
  // A folder may be called 2020 or hold a #, and is still text.
  const takesText = schemas.length === 1 && schemas[0].def.type === "string";
  if (takesText && !/^(["'].*|null|)$/.test(text)) return { path, value: text };
  try {
    return { path, value: parseYaml(text).value };
  } catch (error) {
    refuse(setting, `the value ${(error as Error).message}`);
  }
}

/** Setting one entry of a list that the file leaves out keeps the list's other defaults. */
function defaultList([section, ...rest]: KeyPath): unknown[] {
  const list = valueAt(schemasAt(configSchema, [section])[0]?.safeParse({}).data, rest);
  return Array.isArray(list) ? structuredClone(list) : [];
}

export function applyOverride(input: Mapping, { path, value }: Override): void {
  let parent = input;
  for (const [depth, key] of path.entries()) {
    if (Array.isArray(parent) && Number(key) > parent.length) {
      const list = formatPath(path.slice(0, depth));
      refuse(formatPath(path), `${list} has ${parent.length} entries, counted from 0.`);
    }
    if (depth === path.length - 1) parent[key] = value;
    else {
      const child = Object.hasOwn(parent, key) ? parent[key] : undefined;
      if (typeof path[depth + 1] === "number") {
        parent[key] = Array.isArray(child) ? child : defaultList(path.slice(0, depth + 1));
      } else if (!isMapping(child)) parent[key] = {};
      parent = parent[key] as Mapping;
    }
  }
}
