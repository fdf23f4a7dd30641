export { type ExportOptions, exportResults } from "./export.js";
export type { GridResult, Results, SeriesResult } from "./memory.js";
