import { Gunzip, unzipSync } from "fflate";
import { FirnError } from "../errors.js";
import { concatenate } from "./concatenate.js";
import { checkLimit, FREE_EXPANSION_BYTES, MAX_EXPANSION_RATIO } from "./limits.js";

/** Input is fed in pieces, so that no more than 16 MiB appear between two checks of the size. */
const PIECE_BYTES = 16_384;

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;
export const isZip = (bytes: Uint8Array): boolean =>
  bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3 && bytes[3] === 4;

/** The content of a gzip file; any other file as it is. */
export function gunzipIfNeeded(bytes: Uint8Array, file: string): Uint8Array {
  if (!isGzip(bytes)) return bytes;
  const pieces: Uint8Array[] = [];
  let size = 0;
  let lastMemberStart = 0;
  const stream = new Gunzip((piece) => {
    size += piece.length;
    checkExpansion(size, bytes.length, file);
    pieces.push(piece);
  });
  stream.onmember = () => (lastMemberStart = size);
  try {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      stream.push(bytes.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= bytes.length);
    }
  } catch (error) {
    throw error instanceof FirnError ? error : damaged(file, error);
  }
  const content = concatenate(pieces);

  // fflate does not look at the checksum (RFC 1952, section 2.3.1), so damage would pass as data.
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const stated = bytes.length < 18 ? -1 : view.getUint32(bytes.length - 8, true);
  if (stated !== crc32(content.subarray(lastMemberStart))) throw damaged(file);
  return content;
}

/** The wanted files of a zip archive, by their names in it. */
export function unzip(
  bytes: Uint8Array,
  file: string,
  isWanted: (name: string) => boolean,
): Record<string, Uint8Array> {
  let entries = 0;
  let size = 0;
  try {
    return unzipSync(bytes, {
      filter(entry) {
        checkLimit("archiveEntries", ++entries, file);
        if (!isWanted(entry.name)) return false;
        size += Math.max(entry.originalSize, entry.size);
        checkExpansion(size, bytes.length, file);
        return true;
      },
    });
  } catch (error) {
    throw error instanceof FirnError ? error : damaged(file, error);
  }
}

function checkExpansion(size: number, packedSize: number, file: string): void {
  checkLimit("expandedBytes", size, file);
  if (size <= FREE_EXPANSION_BYTES || size <= MAX_EXPANSION_RATIO * packedSize) return;
  throw new FirnError(
    `it unpacks to more than ${MAX_EXPANSION_RATIO} times its size, which is past the limit. ` +
      "If it is real data, unpack it first.",
    { file },
  );
}

function damaged(file: string, cause?: unknown): FirnError {
  const message = "the compressed data is truncated or damaged. Copy or download it again.";
  return new FirnError(message, { file }, { cause });
}

function crc32(bytes: Uint8Array): number {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++)
      remainder = (remainder >>> 1) ^ (-(remainder & 1) & 0xedb88320);
    return remainder;
  });
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = table[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
