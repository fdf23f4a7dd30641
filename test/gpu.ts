import { afterAll, describe } from "vitest";
import { openDevice } from "../src/node/dawn.js";

/** The device that the tests of a file share. It is defined inside `describeGpu`. */
export const gpu = await openDevice();

if (!gpu && process.env.CI) {
  throw new Error('There is no WebGPU adapter, and CI must run the shaders. See "firn doctor".');
}

afterAll(() => gpu?.destroy());

/** A suite that runs shaders, and is reported as skipped where there is no adapter. */
export const describeGpu = (name, body) =>
  gpu ? describe(name, body) : describe.skip(`${name} (skipped: no WebGPU adapter)`, body);
