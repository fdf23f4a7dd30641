import { address, join, u16, utf8 } from "./writer-hdf5.js";

/** Children of a node: twice HDF5's default K for chunk trees. */
const FAN_OUT = 64;
const NODE_HEAD_BYTES = 24;

/** Where a variable's chunks lie in the file: a version 1 B-tree (HDF5 specification, III.A.1). */
export class ChunkIndex {
  private readonly counts: number[];
  // Plain lists of numbers, because a run of decades has a million chunks.
  private readonly ordinals: number[] = [];
  private readonly addresses: number[] = [];
  private readonly sizes: number[] = [];

  constructor(
    shape: number[],
    readonly chunkShape: number[],
  ) {
    this.counts = shape.map((length, axis) => Math.ceil(length / chunkShape[axis]));
  }

  add(position: number[], at: number, bytes: number): void {
    if (!this.counts.every((count, axis) => position[axis] >= 0 && position[axis] < count)) {
      throw new RangeError(`The chunk at ${position} lies outside its variable.`);
    }
    this.ordinals.push(position.reduce((sum, place, axis) => sum * this.counts[axis] + place, 0));
    this.addresses.push(at);
    this.sizes.push(bytes);
  }

  /** All ordinals, then all addresses, then all sizes. */
  entries(): number[] {
    return this.ordinals.concat(this.addresses, this.sizes);
  }

  restore(entries: Float64Array): void {
    const lists = [this.ordinals, this.addresses, this.sizes];
    const count = entries.length / lists.length;
    entries.forEach((value, at) => lists[Math.floor(at / count)].push(value));
  }

  /** Writes the tree from `start` on, leaves first, and returns the address of its root. */
  write(start: number, append: (bytes: Uint8Array) => void): number | undefined {
    const { ordinals } = this;
    if (ordinals.length === 0) return undefined;
    const order = Uint32Array.from(ordinals.keys()).sort((a, b) => ordinals[a] - ordinals[b]);
    if (order.some((entry, i) => i > 0 && ordinals[entry] === ordinals[order[i - 1]])) {
      throw new RangeError("A chunk was written twice.");
    }
    const keyBytes = 8 + 8 * (this.counts.length + 1);
    const nodeBytes = NODE_HEAD_BYTES + FAN_OUT * (keyBytes + 8) + keyBytes;
    let childAt = (child: number): number => this.addresses[order[child]];
    for (let level = 0, children = order.length; ; level++) {
      const [first, nodes] = [start, Math.ceil(children / FAN_OUT)];
      const nodeAt = (node: number): number => first + node * nodeBytes;
      for (let node = 0; node < nodes; node++) {
        const used = Math.min(FAN_OUT, children - node * FAN_OUT);
        const siblings = [node - 1, node + 1].map((other) =>
          address(other >= 0 && other < nodes ? nodeAt(other) : undefined),
        );
        const bytes = new Uint8Array(nodeBytes);
        const view = new DataView(bytes.buffer);
        bytes.set(join(utf8("TREE"), [1, level], u16(used), ...siblings));
        for (let slot = 0; slot <= used; slot++) {
          const [child, at] = [node * FAN_OUT + slot, NODE_HEAD_BYTES + slot * (keyBytes + 8)];
          const rank = child * FAN_OUT ** level;
          this.writeKey(view, at, order[Math.min(rank, order.length - 1)], rank >= order.length);
          if (slot < used) view.setBigUint64(at + keyBytes, BigInt(childAt(child)), true);
        }
        append(bytes);
      }
      if (nodes === 1) return first;
      [childAt, children, start] = [nodeAt, nodes, nodeAt(nodes)];
    }
  }

  /** A chunk's size and first element; or, to close the tree, the corner just beyond it. */
  private writeKey(view: DataView, at: number, entry: number, isBeyond: boolean): void {
    view.setUint32(at, isBeyond ? 0 : this.sizes[entry], true);
    let rest = this.ordinals[entry];
    for (let axis = this.counts.length - 1; axis >= 0; axis--) {
      const place = (rest % this.counts[axis]) + Number(isBeyond);
      view.setBigUint64(at + 8 + 8 * axis, BigInt(place * this.chunkShape[axis]), true);
      rest = Math.floor(rest / this.counts[axis]);
    }
  }
}
