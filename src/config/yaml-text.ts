import { type Document, isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument } from "yaml";
import { ConfigError } from "./problems.js";
import type { KeyPath } from "./walk.js";

export const CONFIG_LIMITS = { bytes: 2 ** 20, nesting: 32, aliases: 1000, values: 200_000 };

export interface YamlText {
  value: unknown;
  /** The line of a key, and whether it is that key's rather than an enclosing one's. */
  locate(path: KeyPath): { line: number | undefined; isExact: boolean };
}

function locate(
  document: Document,
  lines: LineCounter,
  path: KeyPath,
): ReturnType<YamlText["locate"]> {
  let node: unknown = document.contents;
  let line: number | undefined;
  for (const key of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
      : undefined;
    const marker = pair?.key ?? (isSeq(node) ? node.items[Number(key)] : undefined);
    const offset = (marker as { range?: number[] } | undefined)?.range?.[0];
    if (offset === undefined) return { line, isExact: false };
    line = lines.linePos(offset).line;
    node = pair ? pair.value : marker;
  }
  return { line, isExact: true };
}

export function parseYaml(text: string, file?: string): YamlText {
  const refuse = (message: string, line?: number): never => {
    throw new ConfigError([{ path: [], line, message }], file);
  };
  if (text.length > CONFIG_LIMITS.bytes) refuse("is over 1 MiB, too large for a configuration.");
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines, merge: true, prettyErrors: false });
  const [fault] = document.errors;
  if (fault) refuse(`is not valid YAML: ${fault.message}.`, lines.linePos(fault.pos[0]).line);
  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: CONFIG_LIMITS.aliases });
  } catch (error) {
    refuse(`has aliases that cannot be expanded: ${(error as Error).message}.`);
  }
  return { value, locate: (path) => locate(document, lines, path) };
}
