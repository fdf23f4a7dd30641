import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
} from "yaml";
import { ConfigError } from "./problems.js";
import type { KeyPath } from "./walk.js";

export const CONFIG_LIMITS = { bytes: 2 ** 20, nesting: 32, aliases: 1000, values: 200_000 };

export const TOO_LARGE = "is over 1 MiB, too large for a configuration.";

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

type Refuse = (message: string, offset?: number) => never;

/** Stops at the first token past a limit, before it has cost time or stack. */
function* tokens(text: string, lines: LineCounter, refuse: Refuse): Generator<CST.Token> {
  const { nesting, aliases } = CONFIG_LIMITS;
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let aliasCount = 0;
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and the current value.
    if (parser.stack.length > nesting + 2)
      refuse(`is nested more than ${nesting} levels deep.`, parser.offset);
    if (/^\*\S+$/.test(lexeme) && ++aliasCount > aliases)
      refuse(`has more than ${aliases} aliases.`, parser.offset);
  }
  yield* parser.end();
}

/** Finds repeated keys, and aliases that expand too far. The library needs quadratic time for the keys. */
function checkNodes(root: unknown, refuse: Refuse): void {
  const sizes = new Map<string, number>();
  const sizeOf = (node: unknown): number => {
    if (!isNode(node)) return 1;
    const offset = node.range?.[0];
    if (isAlias(node)) {
      return (
        sizes.get(node.source) ??
        refuse(`has the alias *${node.source}, but no such anchor is complete before it.`, offset)
      );
    }
    if (node.anchor) sizes.delete(node.anchor);
    let size = 1;
    const keys = new Set<string>();
    for (const item of isSeq(node) ? node.items : []) size += sizeOf(item);
    for (const { key, value } of isMap(node) ? node.items : []) {
      if (!isScalar(key)) refuse("has a key that is not a plain word.", offset);
      const name = key.source ?? String(key.value);
      if (keys.has(name))
        refuse(`has the key ${name.slice(0, 60)} twice. Keep one, or join them.`, key.range?.[0]);
      keys.add(name);
      size += sizeOf(value);
    }
    if (size > CONFIG_LIMITS.values)
      refuse(`holds more than ${CONFIG_LIMITS.values} values.`, offset);
    if (node.anchor) sizes.set(node.anchor, size);
    return size;
  };
  sizeOf(root);
}

export function parseYaml(text: string, file?: string): YamlText {
  const lines = new LineCounter();
  const refuse: Refuse = (message, offset) => {
    const line = offset === undefined ? undefined : lines.linePos(offset).line;
    throw new ConfigError([{ path: [], line, message }], file);
  };
  if (text.length > CONFIG_LIMITS.bytes) refuse(TOO_LARGE);
  const composer = new Composer({
    schema: "core",
    merge: true,
    uniqueKeys: false,
    resolveKnownTags: false,
  });
  const [document, ...others] = composer.compose(tokens(text, lines, refuse), true, text.length);
  const second = others.find(({ contents }) => !isScalar(contents) || contents.value !== null);
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) refuse(`is not valid YAML: ${fault.message.slice(0, 200)}.`, fault.pos[0]);
  if (second) {
    refuse("holds a second YAML document. Remove the --- line.", second.range[0]);
  }
  checkNodes(document.contents, refuse);
  try {
    const value: unknown = document.toJS({ maxAliasCount: -1 });
    return { value, locate: (path) => locate(document, lines, path) };
  } catch (error) {
    refuse(`is not valid YAML: ${(error as Error).message}.`);
  }
}

/** Text pasted from a web page has no-break spaces in its indentation and after its keys. */
export function plainSpaces(text: string): string {
  return text
    .replace(/\r\n?/g, "\n")
    .replace(/^[ \u00a0-]+|:\u00a0+/gm, (spaces) => spaces.replaceAll("\u00a0", " "));
}
