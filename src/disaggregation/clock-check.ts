import { HOURS } from "./arrays.js";
import { sunTimes } from "./solar.js";
import type { Site, StationStatistics } from "./types.js";

/** h. Horizons and afternoon cloud move the light by less than this. */
const TOLERATED_OFFSET = 1.25;
/** Degrees. */
const TOLERATED_LATITUDE = 5;

/**
 * A warning if the fitted radiation peaks far from solar noon, which points to a wrong time zone
 * or longitude.
 */
function sunWarning({ radiationCourse = [] }: StationStatistics, site: Site): string | undefined {
  let [sine, cosine] = [0, 0];
  radiationCourse.forEach((hours, month) => {
    const { noon } = sunTimes(15 + 30 * month, site);
    hours.forEach((light, hour) => {
      const angle = (2 * Math.PI * (hour + (site.sampleMinute ?? 0) / 60 - noon)) / HOURS;
      sine += (light || 0) * Math.sin(angle);
      cosine += (light || 0) * Math.cos(angle);
    });
  });
  const offset = (HOURS * Math.atan2(sine, cosine)) / (2 * Math.PI);
  if (Math.abs(offset) <= TOLERATED_OFFSET) return undefined;
  return (
    `The statistics' radiation is centred ${Math.abs(offset).toFixed(1)} h ${offset > 0 ? "after" : "before"} solar noon. ` +
    "Check the longitude, the time zone, and whether the hourly stamps start or end their hour."
  );
}

/** What suggests that the statistics were fitted on another clock, or under another sun. */
export function statisticsWarnings(statistics: StationStatistics, site: Site): string[] {
  const fitted = statistics.auto?.site ?? site;
  return [
    fitted.timezone !== site.timezone &&
      `The statistics were fitted in time zone ${fitted.timezone} and are used in ${site.timezone}, so their daily courses may be early or late. Fit them in the same zone.`,
    Math.abs(fitted.latitude - site.latitude) > TOLERATED_LATITUDE &&
      `The statistics were fitted at latitude ${fitted.latitude} and are used at ${site.latitude}, where the days differ. Use those of a nearer station, or none.`,
    sunWarning(statistics, site),
  ].filter((warning) => typeof warning === "string");
}
