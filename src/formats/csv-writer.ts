/** NaN and undefined are written as an empty cell. */
export type CsvCell = string | number | undefined;

const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** A spreadsheet that splits at semicolons or tabs starts a cell after each of them too. */
const FORMULA_START = /(^|[;\t\r\n])(?=[ "]*[=+\-@])/g;

/** One cell after RFC 4180. Text that a spreadsheet would run as a formula gets an apostrophe. */
export function csvCell(cell: CsvCell): string {
  if (typeof cell !== "string") return cell === undefined || Number.isNaN(cell) ? "" : `${cell}`;
  if (PLAIN_NUMBER.test(cell)) return cell;
  const inert = cell.replace(FORMULA_START, "$1'");
  return /[",;\t\r\n]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** One row, with its line end. */
export function csvLine(cells: readonly CsvCell[]): string {
  return `${cells.map(csvCell).join(",")}\n`;
}

/** A whole table in UTF-8. */
export function writeCsv(
  header: readonly string[],
  rows: Iterable<readonly CsvCell[]>,
): Uint8Array {
  let text = csvLine(header);
  for (const row of rows) text += csvLine(row);
  return new TextEncoder().encode(text);
}

/** A name from a user's file as one part of a path, valid on Linux, macOS and Windows. */
export function safeFileName(name: string): string {
  const safe = name
    .slice(0, 80)
    .replace(/[\p{Cc}\p{Cs}/\\:*?"<>|]/gu, "_")
    .replace(/^[. ]|[. ]$/g, "_");
  return /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|^$/i.test(safe) ? `_${safe}` : safe;
}
