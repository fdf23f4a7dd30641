/** Buffers and textures that are freed together. */
export class Resources {
  private readonly all: { destroy(): void }[] = [];

  constructor(private readonly device: GPUDevice) {}

  buffer(data: ArrayBufferView<ArrayBuffer>, usage: number): GPUBuffer {
    const size = data.byteLength;
    const buffer = this.device.createBuffer({ size, usage: usage | GPUBufferUsage.COPY_DST });
    this.device.queue.writeBuffer(buffer, 0, data);
    this.all.push(buffer);
    return buffer;
  }

  texture(size: number[], format: GPUTextureFormat, usage: number, sampleCount = 1): GPUTexture {
    usage |= GPUTextureUsage.TEXTURE_BINDING;
    const texture = this.device.createTexture({ size, format, usage, sampleCount });
    this.all.push(texture);
    return texture;
  }

  destroy(): void {
    for (const resource of this.all.splice(0)) resource.destroy();
  }
}

/** Fills a texture of four bytes to a texel. */
export function upload(device: GPUDevice, texture: GPUTexture, data: BufferSource): GPUTexture {
  const { width, height } = texture;
  device.queue.writeTexture({ texture }, data, { bytesPerRow: 4 * width }, [width, height]);
  return texture;
}

/** Group 0 of a pipeline, with the resources in the order of their bindings. */
export function bind(
  device: GPUDevice,
  pipeline: GPUPipelineBase,
  resources: (GPUBuffer | GPUTexture | GPUSampler)[],
): GPUBindGroup {
  const entries = resources.map((given, binding) => {
    const viewed = given instanceof GPUTexture ? given.createView() : given;
    return { binding, resource: viewed instanceof GPUBuffer ? { buffer: viewed } : viewed };
  });
  return device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
}
