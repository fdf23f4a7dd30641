import { FirnError } from "../errors.js";
import type { Gpu } from "../gpu/device.js";

export type BackendChoice = "auto" | "gpu" | "cpu";

export const REFERENCE_NAME = "reference backend (f64, CPU)";

/** Rough costs in seconds. They only have to tell a few cells from a few hundred. */
const REFERENCE_CELL_STEP = 2e-6;
const DEVICE_START = 1;
const DEVICE_STEP = 1e-4;
const LONG_RUN_CELL_STEPS = 1e8;

export interface DeviceSource {
  /** `isLongRun` says that a longer start will be repaid by faster steps. */
  openGpu(options: { isLongRun: boolean }): Promise<Gpu | undefined>;
  /** How to get an adapter here. */
  adapterAdvice(): string;
}

/** The device to compute on, or undefined for the reference backend. */
export async function chooseGpu(
  choice: BackendChoice,
  size: { cells: number; steps: number },
  source: DeviceSource,
  report: (message: string) => void,
): Promise<Gpu | undefined> {
  if (!["auto", "gpu", "cpu"].includes(choice))
    throw new FirnError(`The backend is auto, gpu or cpu, not ${choice}.`);
  const isSmall =
    size.cells * size.steps * REFERENCE_CELL_STEP < DEVICE_START + size.steps * DEVICE_STEP;
  if (choice === "cpu" || (choice === "auto" && isSmall)) return undefined;
  const gpu = await source.openGpu({ isLongRun: size.cells * size.steps > LONG_RUN_CELL_STEPS });
  if (gpu) return gpu;
  if (choice === "gpu")
    throw new FirnError(
      `The GPU backend was asked for, but there is no WebGPU adapter.\n${source.adapterAdvice()}`,
    );
  report(
    `There is no WebGPU adapter, so the much slower reference backend runs.\n${source.adapterAdvice()}`,
  );
  return undefined;
}
