import type { NumberArray } from "../formats/archive.js";
import type { WriteAt } from "../formats/netcdf/writer.js";

/** Where output files go: a disk, or memory. Names are relative and use forward slashes. */
export interface OutputFolder {
  /** Begins a file that is written piece by piece. */
  open(name: string): WriteAt;
  /** Adds to the end of a file, which need not exist yet. */
  append(name: string, bytes: Uint8Array): void;
  /** Writes a whole file. */
  put(name: string, bytes: Uint8Array): void;
  /**
   * Where a run can be resumed: has each checkpoint keep what a writer holds in memory, and gives
   * what the checkpoint from which the run goes on has kept.
   */
  remember?(key: string, source: () => NumberArray): NumberArray | undefined;
}

/** A folder in memory. `files` gives its contents. */
export function memoryFolder(): OutputFolder & { files(): Map<string, Uint8Array> } {
  const contents = new Map<string, { pieces: [number, Uint8Array][]; size: number }>();
  const open = (name: string): WriteAt => {
    const file = contents.get(name) ?? { pieces: [], size: 0 };
    contents.set(name, file);
    return (offset, bytes) => {
      file.pieces.push([offset, bytes.slice()]);
      file.size = Math.max(file.size, offset + bytes.length);
    };
  };
  return {
    open,
    append: (name, bytes) => open(name)(contents.get(name)!.size, bytes),
    put(name, bytes) {
      contents.delete(name);
      open(name)(0, bytes);
    },
    files() {
      const files = new Map<string, Uint8Array>();
      for (const [name, { pieces, size }] of contents) {
        const bytes = new Uint8Array(size);
        for (const [offset, piece] of pieces) bytes.set(piece, offset);
        files.set(name, bytes);
      }
      return files;
    },
  };
}
