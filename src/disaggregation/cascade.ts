// The microcanonical cascade of Olsson (1998), as Güntner et al. (2001) and Förster et al. (2016)
// use it: each wet interval is halved again and again, and no water is made or lost.

import { FirnError } from "../errors.js";
import { HOURS, orElse } from "./arrays.js";
import { dailyRandom } from "./daily-random.js";
import { calendarOf } from "./days.js";
import type { Branching, CascadeSeason, DailySeries } from "./types.js";

/** Five halvings of a day give 45 minutes. */
export const HOURLY_LEVELS = 5;
export const FIVE_MINUTE_LEVELS = [9, 10, 11];
export const SHARE_CLASSES = 7;
const FIVE_MINUTE_STEPS = 288;

/** 0 starting, 1 enclosed, 2 ending, 3 isolated. */
export function positionInSpell(wetBefore: boolean, wetAfter: boolean): number {
  if (wetBefore) return wetAfter ? 1 : 2;
  return wetAfter ? 0 : 3;
}

function firstHalfShare(
  branching: Branching,
  volume: number,
  position: number,
  random: () => number,
): number {
  const size = volume > branching.threshold ? 1 : 0;
  const draw = random() - branching.p01[size][position];
  if (draw < 0) return 0;
  if (draw < branching.p10[size][position]) return 1;
  let shareClass = 0;
  let rest = random() - branching.wxx[0][size][position];
  while (rest >= 0 && shareClass < SHARE_CLASSES - 1)
    rest -= branching.wxx[++shareClass][size][position];
  return (shareClass + 0.5) / SHARE_CLASSES;
}

/** mm in each of the 2^levelCount intervals of each day. Missing days count as dry. */
function halveRepeatedly(
  start: number,
  totals: Float64Array,
  seasons: CascadeSeason[],
  levelCount: number,
  seed: number,
): Float64Array {
  const { month } = calendarOf(start, totals.length);
  const wetDays = [...totals.keys()].filter((day) => totals[day] > 0);
  const levelsOfDay = wetDays.map((day) => {
    const levels = seasons.findLast(({ months }) => months.includes(month[day] + 1))?.levels;
    if (levels?.length === levelCount) return levels;
    throw new FirnError(
      levels
        ? `the cascade statistics have ${levels.length} levels, and ${levelCount} are needed. Fit them on a record with the step that you want.`
        : `the cascade statistics have no season with month ${month[day] + 1}. Fit them with seasons that cover the year.`,
    );
  });
  const randomOf = dailyRandom(seed, start);
  let volumes: Float64Array = totals.map((total) => orElse(total, 0));
  for (let level = 0; level < levelCount; level++) {
    const whole = volumes;
    const halves = new Float64Array(2 * whole.length);
    wetDays.forEach((day, row) => {
      const branching = levelsOfDay[row][levelCount - 1 - level];
      const random = randomOf(day, level);
      for (let index = day * 2 ** level, end = index + 2 ** level; index < end; index++) {
        if (whole[index] === 0) continue;
        const position = positionInSpell(
          index > 0 && whole[index - 1] > 0,
          index + 1 < whole.length && whole[index + 1] > 0,
        );
        halves[2 * index] =
          whole[index] * firstHalfShare(branching, whole[index], position, random);
        halves[2 * index + 1] = whole[index] - halves[2 * index];
      }
    });
    volumes = halves;
  }
  return volumes;
}

function blankMissingDays(values: Float64Array, totals: Float64Array): Float64Array {
  const steps = values.length / totals.length;
  totals.forEach(
    (total, day) => Number.isNaN(total) && values.fill(NaN, day * steps, (day + 1) * steps),
  );
  return values;
}

/** mm per hour. Each 45 minutes are shared among the hours that they overlap. */
export function cascadeToHours(
  start: number,
  totals: Float64Array,
  seasons: CascadeSeason[],
  seed: number,
): Float64Array {
  const volumes = halveRepeatedly(start, totals, seasons, HOURLY_LEVELS, seed);
  const hourly = new Float64Array(totals.length * HOURS);
  for (let index = 0; index < volumes.length; index++) {
    if (volumes[index] === 0) continue;
    for (let quarter = 3 * index; quarter < 3 * index + 3; quarter++)
      hourly[quarter >> 2] += volumes[index] / 3;
  }
  return blankMissingDays(hourly, totals);
}

/**
 * Daily `precip` as mm per 5 minutes from the same start. `seasons` come from `fitCascade` on a
 * 5-minute record. Each interval of the last level counts for the step in which it starts.
 */
export function cascadeToFiveMinutes(
  { start, precip }: DailySeries,
  seasons: CascadeSeason[],
  seed = 0,
): Float64Array {
  const levelCount = seasons[0]?.levels.length;
  if (!precip || precip.some((total) => total < 0)) {
    throw new FirnError("the cascade needs daily values of precip, none of them negative.");
  }
  if (!FIVE_MINUTE_LEVELS.includes(levelCount)) {
    throw new FirnError(
      "5-minute precipitation needs cascade statistics of 9, 10 or 11 levels. Fit them on a 5-minute record.",
    );
  }
  const volumes = halveRepeatedly(start, precip, seasons, levelCount, seed);
  const steps = new Float64Array(precip.length * FIVE_MINUTE_STEPS);
  const stepsPerInterval = FIVE_MINUTE_STEPS / 2 ** levelCount;
  for (let index = 0; index < volumes.length; index++)
    steps[Math.floor(index * stepsPerInterval)] += volumes[index];
  return blankMissingDays(steps, precip);
}
