// The constants in which a software adapter and a real GPU differ.
import type { StationLayout } from "../model/step-inputs.js";
import type { Gpu } from "./device.js";

export interface Tuning {
  workgroupSize: number;
  domainWorkgroupSize: number;
  /** How many threads hand round what they read of the step table; 0 where each reads its own. */
  sharingLanes: number;
  /** Each cell keeps the weights of all stations through a batch. */
  keepsStations: boolean;
  /** Buffers are read and written in loops, which compile faster than a line for each vector. */
  loopsOverAccesses: boolean;
  /** More nearest stations are taken in a loop. Written out or pooled, they take a driver minutes to compile. */
  mostUnrolledNearest: number;
  /** The step table is read by the float, not by the vector. */
  readsFloats: boolean;
}

export function tuningFor(
  { device, description, isSoftware }: Gpu,
  { places, nearest }: StationLayout,
): Tuning {
  const isLavapipe = /llvmpipe/i.test(description);
  // Not every browser has `adapterInfo`.
  const subgroups = isLavapipe && device.features.has("subgroups") ? device.adapterInfo : undefined;
  const lanes = subgroups?.subgroupMinSize ?? 0;
  return {
    workgroupSize: 64,
    domainWorkgroupSize: isSoftware ? Math.max(lanes, 8) : 256,
    sharingLanes: lanes === subgroups?.subgroupMaxSize ? lanes : 0,
    // A CPU spills them to its cache at little cost, where a GPU would lose threads in flight.
    keepsStations: nearest === undefined && places.length <= (isLavapipe ? 300 : 16),
    loopsOverAccesses: isLavapipe,
    mostUnrolledNearest: 16,
    readsFloats: false,
  };
}
