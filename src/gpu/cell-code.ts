// The WGSL that moves a run's fields between the buffers and the kernels' structures.
import type { BackendSetup } from "../model/backend.js";
import { MISSING } from "../model/constants.js";
import { totalsOf } from "../model/totals.js";
import { type CellLayout, type Slot, slotsOf } from "./cell-layout.js";
import { floatLiteral } from "./wgsl.js";

function expressionOf({ field: { path, layers }, layer }: Slot): string {
  if (path === undefined) return floatLiteral(MISSING);
  return `${path.startsWith("outcome.") ? "" : "stored."}${path}${layers > 0 ? `[${layer}]` : ""}`;
}

/** The slots in fours, as WGSL vectors. */
function vectorsOf(slots: Slot[]): string[] {
  return Array.from({ length: Math.ceil(slots.length / 4) }, (_, vector) => {
    const parts = [0, 1, 2, 3].map((component) => slots[4 * vector + component]);
    return `vec4f(${parts.map((slot) => (slot ? expressionOf(slot) : "0.0")).join(", ")})`;
  });
}

/** Every number in an object, with the path to it. */
function leavesOf(value: unknown, path: string): [string, number][] {
  if (typeof value === "number") return [[path, value]];
  const step = (key: string): string => (Array.isArray(value) ? `[${key}]` : `.${key}`);
  return Object.entries(value as object).flatMap(([key, inner]) =>
    leavesOf(inner, path + step(key)),
  );
}

/** `Stored`, and `loadStored`, which every kernel uses. What is not kept per cell is a literal. */
export function loadingCode(setup: BackendSetup, layout: CellLayout): string {
  const { state, fixed } = layout.sections;
  const loaded = new Set([...state.slots, ...fixed.slots].map(expressionOf));
  const literals = leavesOf(setup.blank, "stored.cell").filter(
    ([path, value]) => value !== 0 && !loaded.has(path),
  );
  const loads = [state, fixed].flatMap(({ firstVector, slots }) =>
    slots.map((slot, index) => {
      const vector = firstVector + (index >> 2);
      const load =
        index % 4 === 0 ? `let vector${vector} = cells[${vector}u * stride + index];\n` : "";
      return `${load}${expressionOf(slot)} = vector${vector}[${index % 4}];`;
    }),
  );
  return `
struct Totals { low: array<f32, max(TOTAL_COUNT, 1)>, high: array<f32, max(TOTAL_COUNT, 1)> }
struct Links { point: f32, sensorStation: f32, nearest: array<f32, ${setup.stations.nearest ?? 1}> }
struct Stored { cell: Cell, totals: Totals, links: Links }
fn cellStride() -> u32 { return span.cellStride; }
fn loadStored(index: u32) -> Stored {
var stored: Stored;
let stride = cellStride();
${literals.map(([path, value]) => `${path} = ${floatLiteral(value)};`).join("\n")}
${loads.join("\n")}
return stored;
}`;
}

function gridCode({ grids }: BackendSetup): string {
  const { firstTotals } = totalsOf(grids);
  const additions: string[] = [];
  const settlements = grids.map(({ field, accumulates }, output) => {
    const gifts: string[] = [];
    const resets: string[] = [];
    for (const slot of slotsOf([field])) {
      const [low, high] = ["low", "high"].map(
        (part) => `stored.totals.${part}[${firstTotals[output] + slot.layer}]`,
      );
      const value = accumulates ? `${high} + ${low}` : expressionOf(slot);
      gifts.push(`grids[(u32(slot) + ${slot.layer}u) * cellStride() + index] = ${value};`);
      if (!accumulates) continue;
      additions.push(`${low} += ${expressionOf(slot)};`);
      resets.push(`${low} = select(0.0, ${low}, keeps); ${high} = select(0.0, ${high}, keeps);`);
    }
    return `{
let slot = sharedValue(row, AT_GRID_ACTIONS + ${2 * output}u);
let keeps = sharedValue(row, AT_GRID_ACTIONS + ${2 * output + 1}u) > 0.0;
if (slot >= 0.0) { ${gifts.join("\n")} }
${resets.join("\n")}
}`;
  });
  return `
fn addToTotals(stored: ptr<function, Stored>, outcome: Outcome) { ${additions.join("\n")} }
fn settleGrids(row: u32, index: u32, stored: ptr<function, Stored>, outcome: Outcome) { ${settlements.join("\n")} }`;
}

/** What the step kernel writes: state, series, grids and watched variables. */
export function storingCode(setup: BackendSetup, layout: CellLayout): string {
  const storeSection = (name: "state" | "watched"): string => {
    const { firstVector, slots } = layout.sections[name];
    const stores = vectorsOf(slots).map(
      (vector, index) => `cells[${firstVector + index}u * cellStride() + index] = ${vector};`,
    );
    return stores.join("\n");
  };
  const series = vectorsOf(slotsOf(setup.series));
  return `
fn storeState(index: u32, stored: Stored) { ${storeSection("state")} }
fn storeWatched(index: u32, stored: Stored, outcome: Outcome) { ${storeSection("watched")} }
fn storeSeries(step: u32, stored: Stored, outcome: Outcome) {
let first = (step * span.pointCount + u32(stored.links.point)) * ${series.length}u;
${series.map((vector, index) => `series[first + ${index}u] = ${vector};`).join("\n")}
}
${gridCode(setup)}`;
}
