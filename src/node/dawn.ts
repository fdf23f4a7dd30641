import { FirnError } from "../errors.js";
import { type Gpu, requestGpu } from "../gpu/device.js";

/** Dawn frees an instance that nothing refers to, even under a device that is still at work. */
const instancesInUse = new Set<GPU>();

/** Starts Dawn with its `name=value` options. Throws where its binary cannot be loaded. */
export async function createDawn(options: string[] = []): Promise<GPU> {
  const { create, globals } = await import("webgpu");
  // The flags, such as GPUBufferUsage, which a browser has as globals.
  Object.assign(globalThis, globals);
  return create(options);
}

/**
 * Opens the fastest WebGPU adapter, or gives undefined where there is none.
 * The environment variable FIRN_ADAPTER picks one by a part of its name; `none` hides them all.
 */
export async function openDevice(): Promise<Gpu | undefined> {
  const wanted = process.env.FIRN_ADAPTER;
  if (wanted === "none") return undefined;
  const instance = await createDawn(wanted ? [`adapter=${wanted}`] : []).catch(() => undefined);
  if (!instance) return undefined;

  const gpu = await requestGpu(instance).catch(() => undefined);
  if (!gpu && wanted) {
    throw new FirnError(
      `FIRN_ADAPTER asks for "${wanted}", but no such adapter opens. "firn doctor" lists them.`,
    );
  }
  if (!gpu) return undefined;
  instancesInUse.add(instance);
  return {
    ...gpu,
    destroy() {
      gpu.destroy();
      instancesInUse.delete(instance);
    },
  };
}
