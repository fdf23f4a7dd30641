import { HOURS } from "../arrays.js";
import { each } from "../each.js";

/** Says what `auto` did, as in "auto: from wind, fitted course". `sourceOfDay` points into `names`. */
export function describeAuto(
  values: Float64Array,
  corrected: Uint8Array,
  names: string[],
  sourceOfDay: Uint8Array,
  plain: string,
): string {
  const counts = new Int32Array(names.length);
  const used: number[] = [];
  const courses = new Int32Array(2);
  each(corrected.length, countDay, counts, used, courses, values, corrected, sourceOfDay);
  const fitted = courses[1];
  const made = courses[0] + fitted;
  const sources = used.map((source) =>
    counts[source] === made
      ? names[source]
      : `${names[source]} on ${counts[source]} of ${made} days`,
  );
  const course =
    fitted === 0
      ? plain
      : fitted === made
        ? "fitted course"
        : `fitted course on ${fitted} of ${made} days, else ${plain}`;
  return `auto: ${course}, from ${sources.join("; ")}`;
}

/** `used` gets the sources in the order of their first day, and `courses` counts plain and fitted. */
function countDay(
  day: number,
  counts: Int32Array,
  used: number[],
  courses: Int32Array,
  values: Float64Array,
  corrected: Uint8Array,
  sourceOfDay: Uint8Array,
): void {
  if (Number.isNaN(values[day * HOURS])) return;
  if (counts[sourceOfDay[day]]++ === 0) used.push(sourceOfDay[day]);
  courses[corrected[day]]++;
}
