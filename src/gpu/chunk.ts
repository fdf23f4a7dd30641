// A run of cells that fits WebGPU's default limits, with its buffers.
import type { BackendSetup, CellValues } from "../model/backend.js";
import { blankLayers } from "../model/variables/fields.js";
import { type CellLayout, slotsOf } from "./cell-layout.js";

export const VECTOR_BYTES = 16;
const AZIMUTHS = 360;

export interface CellRange {
  firstCell: number;
  cellCount: number;
  /** The count, padded to whole workgroups with copies of the last cell. */
  stride: number;
}

export function createBuffer(device: GPUDevice, bytes: number, usage: number): GPUBuffer {
  const copies = usage & GPUBufferUsage.MAP_READ ? 0 : GPUBufferUsage.COPY_SRC;
  return device.createBuffer({
    size: Math.max(bytes, VECTOR_BYTES),
    usage: usage | copies | GPUBufferUsage.COPY_DST,
  });
}

function filledBuffer(
  device: GPUDevice,
  bytes: number,
  fill: (memory: ArrayBuffer) => void,
): GPUBuffer {
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
  const buffer = device.createBuffer({ size: bytes, usage, mappedAtCreation: true });
  fill(buffer.getMappedRange());
  buffer.unmap();
  return buffer;
}

/** Copies one layer of all cells' `values` into a chunk's vectors, at `start` and every fourth float. */
export function interleave(
  target: Float32Array,
  start: number,
  values: CellValues,
  range: CellRange,
): void {
  const { firstCell, cellCount, stride } = range;
  for (let cell = 0; cell < stride; cell++) {
    target[start + 4 * cell] = values[firstCell + Math.min(cell, cellCount - 1)];
  }
}

export function layerOf(values: CellValues, layer: number, cellCount: number): CellValues {
  return values.subarray(layer * cellCount, (layer + 1) * cellCount);
}

export function cellBuffer(
  device: GPUDevice,
  setup: BackendSetup,
  layout: CellLayout,
  range: CellRange,
): GPUBuffer {
  return filledBuffer(device, layout.vectorCount * range.stride * VECTOR_BYTES, (memory) => {
    const floats = new Float32Array(memory);
    for (const slot of slotsOf([...setup.stored, ...setup.watched])) {
      const { vector, component } = layout.placeOf(slot);
      const start = 4 * vector * range.stride + component;
      const values = setup.initial.get(slot.field.name);
      if (values) interleave(floats, start, layerOf(values, slot.layer, setup.cellCount), range);
      else
        interleave(
          floats,
          start,
          Float32Array.of(blankLayers(slot.field, setup.blank)[slot.layer]),
          { ...range, firstCell: 0, cellCount: 1 },
        );
    }
  });
}

/** Each azimuth's slot, and then the cells' horizons slot by slot. */
export function horizonBuffer(
  device: GPUDevice,
  { horizons }: BackendSetup,
  range: CellRange,
): GPUBuffer {
  const { firstCell, cellCount, stride } = range;
  return filledBuffer(device, 4 * AZIMUTHS + 2 * stride * Math.max(horizons.size, 1), (memory) => {
    const slots = new Uint32Array(memory, 0, AZIMUTHS);
    const tables = new Uint16Array(memory, slots.byteLength);
    [...horizons].forEach(([azimuth, table], slot) => {
      slots[azimuth] = slot;
      tables.set(table.subarray(firstCell, firstCell + cellCount), slot * stride);
      tables.fill(table[firstCell + cellCount - 1], slot * stride + cellCount, (slot + 1) * stride);
    });
  });
}
