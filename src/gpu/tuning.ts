// The constants in which a software adapter and a real GPU differ.
import type { BackendSetup } from "../model/backend.js";
import type { Gpu } from "./device.js";
import { BLOCK } from "./step-table.js";

export interface Tuning {
  workgroupSize: number;
  domainWorkgroupSize: number;
  /** Threads hand round what they read of the step table. */
  sharesReads: boolean;
  /** Up to this many stations, a cell keeps their weights through a batch. */
  maxKeptStations: number;
  /** Buffers are read and written in loops, which compile faster than a line for each vector. */
  loopsOverAccesses: boolean;
  tableIsUniform: boolean;
  /** Rows of the step table. */
  maxSteps: number;
}

/** WebGPU's default limit on a uniform binding, in floats. */
const UNIFORM_FLOATS = 65_536 / 4;
const STORAGE_TABLE_FLOATS = 2 ** 21;
/** Fewer steps to a batch would not repay loading and storing the cells. */
const FEWEST_STEPS = 16;
const MOST_STEPS = 256;

export function tuningFor(
  { device, description, isSoftware }: Gpu,
  { stations }: BackendSetup,
  rowLength: number,
): Tuning {
  const tableIsUniform = rowLength * FEWEST_STEPS <= UNIFORM_FLOATS;
  const rows = Math.floor((tableIsUniform ? UNIFORM_FLOATS : STORAGE_TABLE_FLOATS) / rowLength);
  const isLavapipe = /llvmpipe/i.test(description);
  return {
    workgroupSize: 64,
    domainWorkgroupSize: isSoftware ? 8 : 256,
    sharesReads:
      isLavapipe &&
      device.features.has("subgroups") &&
      (device.adapterInfo.subgroupMinSize ?? 0) >= BLOCK,
    // A CPU spills them to its cache at little cost, where a GPU would lose threads in flight.
    maxKeptStations: stations.nearest === undefined && isLavapipe ? 120 : 16,
    loopsOverAccesses: isLavapipe,
    tableIsUniform,
    maxSteps: Math.max(Math.min(rows, MOST_STEPS), 1),
  };
}
