import { afterEach, expect, it, vi } from "vitest";
import { openDevice } from "../../src/node/dawn.js";
import { describeGpu } from "../gpu.js";

afterEach(() => vi.unstubAllEnvs());

const readable = ({ device }) =>
  device.createBuffer({ size: 4, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });

describeGpu("a device", () => {
  it("hands back the results of sound work", async () => {
    const gpu = await openDevice();
    const buffer = readable(gpu);
    gpu.device.queue.writeBuffer(buffer, 0, Uint32Array.of(7));
    await gpu.checked(buffer.mapAsync(GPUMapMode.READ));
    expect(new Uint32Array(buffer.getMappedRange())[0]).toBe(7);
    gpu.destroy();
  });

  it("fails the readback that follows a refused call", async () => {
    const gpu = await openDevice();
    const buffer = readable(gpu);
    gpu.device.queue.writeBuffer(buffer, 0, new Uint32Array(2));
    await expect(gpu.checked(buffer.mapAsync(GPUMapMode.READ))).rejects.toThrow(/refused a call/);
    gpu.destroy();
  });

  it("fails the readback once it is lost", async () => {
    const gpu = await openDevice();
    const buffer = readable(gpu);
    gpu.device.destroy();
    await expect(gpu.checked(buffer.mapAsync(GPUMapMode.READ))).rejects.toThrow(/was lost/);
    gpu.destroy();
  });

  it("is refused by name where FIRN_ADAPTER matches none", async () => {
    vi.stubEnv("FIRN_ADAPTER", "no such card");
    await expect(openDevice()).rejects.toThrow(/FIRN_ADAPTER asks for "no such card"/);
  });
});

it("FIRN_ADAPTER=none hides every adapter", async () => {
  vi.stubEnv("FIRN_ADAPTER", "none");
  expect(await openDevice()).toBeUndefined();
});
