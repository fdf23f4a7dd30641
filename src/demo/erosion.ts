/** A lattice of land that drains to its outlets. */
export interface Landscape {
  columns: number;
  /** Between nodes, m. */
  spacing: number;
  /** m. Outlets keep theirs. Every other node must have a lower neighbour. */
  elevation: Float64Array;
  isOutlet: Uint8Array;
  /** A factor on each node's slope, for harder and softer rock. */
  hardness: Float64Array;
}

/** The tangent at which scree and rock faces stand. */
const STEEPEST = 0.78;
/** The slope of a stream that drains one square kilometre. */
const STREAM_SLOPE = 0.27;
const CONCAVITY = 0.45;
const PASSES = 14;

/**
 * Carves valleys, in place. Each pass sends the water downhill and rebuilds the land upstream with
 * Flint's (1974) law, slope ∝ area^-concavity, so that streams capture each other and branch.
 * The rim of the lattice must consist of outlets.
 */
export function erode(land: Landscape, random: () => number): void {
  const { columns, spacing, elevation, isOutlet, hardness } = land;
  const count = elevation.length;
  const offsets = [-1, 1, -columns, columns, -columns - 1, -columns + 1, columns - 1, columns + 1];
  // Uneven preferences keep the streams from following the eight directions of the lattice.
  const preference = new Float32Array(count * 8).map(
    (_, at) => (0.25 + random()) / (at % 8 < 4 ? 1 : Math.SQRT2),
  );
  const direction = new Uint8Array(count);
  const inflows = new Uint8Array(count);
  const area = new Float64Array(count);
  const order = new Int32Array(count);

  function route(): void {
    for (let node = 0; node < count; node++) {
      if (isOutlet[node]) continue;
      let best = -Infinity;
      for (let side = 0; side < 8; side++) {
        const drop =
          (elevation[node] - elevation[node + offsets[side]]) * preference[node * 8 + side];
        if (drop <= best) continue;
        best = drop;
        direction[node] = side;
      }
      inflows[node + offsets[direction[node]]]++;
    }
  }

  /** Sums the area (km²) downstream, and orders the nodes from the ridges to the outlets. */
  function accumulate(): number {
    area.fill((spacing / 1000) ** 2);
    let length = 0;
    for (let node = 0; node < count; node++)
      if (!inflows[node] && !isOutlet[node]) order[length++] = node;
    for (let next = 0; next < length; next++) {
      const receiver = order[next] + offsets[direction[order[next]]];
      area[receiver] += area[order[next]];
      if (--inflows[receiver] === 0 && !isOutlet[receiver]) order[length++] = receiver;
    }
    return length;
  }

  for (let pass = 0; pass < PASSES; pass++) {
    route();
    for (let next = accumulate() - 1; next >= 0; next--) {
      const node = order[next];
      const slope = Math.min(STEEPEST, STREAM_SLOPE * area[node] ** -CONCAVITY) * hardness[node];
      const distance = direction[node] < 4 ? spacing : spacing * Math.SQRT2;
      elevation[node] = elevation[node + offsets[direction[node]]] + slope * distance;
    }
  }
}
