import { zlibSync } from "fflate";
import { concatenate } from "./concatenate.js";
import { crc32 } from "./crc32.js";

/** Red, green and blue bytes, row by row from the top. */
export interface RgbImage {
  width: number;
  height: number;
  pixels: Uint8Array | Uint8ClampedArray;
}

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const FILTER_AVERAGE = 3;

function chunk(type: string, data: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(data.length + 12);
  const view = new DataView(bytes.buffer);
  view.setUint32(0, data.length);
  bytes.set(new TextEncoder().encode(type), 4);
  bytes.set(data, 8);
  view.setUint32(bytes.length - 4, crc32(bytes.subarray(4, -4)));
  return bytes;
}

/** An 8-bit colour PNG (ISO/IEC 15948). */
export function writePng({ width, height, pixels }: RgbImage): Uint8Array {
  const stride = width * 3;
  const filtered = new Uint8Array((stride + 1) * height);
  for (let row = 0, from = 0, to = 0; row < height; row++) {
    filtered[to++] = FILTER_AVERAGE;
    for (let i = 0; i < stride; i++, from++) {
      const left = i >= 3 ? pixels[from - 3] : 0;
      const above = row > 0 ? pixels[from - stride] : 0;
      filtered[to++] = pixels[from] - ((left + above) >> 1);
    }
  }
  const header = Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 0, 8, 2, 0, 0, 0);
  new DataView(header.buffer).setUint32(0, width);
  new DataView(header.buffer).setUint32(4, height);
  return concatenate([
    Uint8Array.from(SIGNATURE),
    chunk("IHDR", header),
    chunk("IDAT", zlibSync(filtered, { level: 4 })),
    chunk("IEND", new Uint8Array()),
  ]);
}
