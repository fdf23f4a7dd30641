// The sweep of shaders/horizons.wgsl, in f64.
import { HORIZON_SCALE } from "../terrain/cell-terrain-types.js";
import { ONE_LANE } from "../terrain/heading.js";
import {
  COURSE,
  COURSE_WORDS,
  RAY,
  RAY_WORDS,
  type RayBatch,
  type Sweep,
  type SweepScene,
} from "../terrain/rays.js";

/**
 * Walks each ray away from the sun and keeps the upper convex hull of the ground behind it. A
 * cell's horizon is its neighbour on that hull, so a ray takes linear time (Dozier et al. 1981).
 */
function sweepRays({ elevations, slots }: SweepScene, batch: RayBatch): Uint32Array {
  const { courses, rays } = batch;
  const tables = new Uint32Array(batch.valueCount);
  const runs = new Float32Array(courses.buffer);
  const hullSteps = new Float64Array(batch.longest);
  const hullHeights = new Float64Array(batch.longest);

  for (let ray = 0; ray < rays.length; ray += RAY_WORDS) {
    const course = rays[ray + RAY.course] * COURSE_WORDS;
    const drift = courses[course + COURSE.drift] >>> 0;
    const approach = rays[ray + RAY.approach];
    const length = rays[ray + RAY.length];
    let place = rays[ray + RAY.place];
    let slotPlace = rays[ray + RAY.slotPlace];
    let phase = rays[ray + RAY.phase] >>> 0;
    let top = -1;

    for (let step = 0; step < length; step++) {
      const height = elevations[place];
      if (!Number.isNaN(height)) {
        while (
          top > 0 &&
          (hullHeights[top] - height) * (step - hullSteps[top - 1]) <=
            (hullHeights[top - 1] - height) * (step - hullSteps[top])
        ) {
          top--;
        }
        if (step >= approach && top >= 0 && hullHeights[top] > height && slots[slotPlace] !== 0) {
          const rise = hullHeights[top] - height;
          const run = (step - hullSteps[top]) * runs[course + COURSE.run];
          const level = Math.round((HORIZON_SCALE * rise) / Math.sqrt(rise * rise + run * run));
          const at = courses[course + COURSE.table] + slots[slotPlace] - 1;
          tables[at] = Math.max(tables[at], level);
        }
        hullSteps[++top] = step;
        hullHeights[top] = height;
      }

      place += courses[course + COURSE.step];
      slotPlace += courses[course + COURSE.slotStep];
      phase += drift;
      if (phase >= ONE_LANE) {
        phase -= ONE_LANE;
        place += courses[course + COURSE.lane];
        slotPlace += courses[course + COURSE.slotLane];
      }
    }
  }
  return tables;
}

export const referenceSweep: Sweep = async (scene, batches, take) => {
  for (const batch of batches) take(batch, sweepRays(scene, batch));
};
