// The region's snow cover and water balance, from sums that the backend keeps at every step.
import type { Scene } from "../../model/scene.js";
import type { Simulation } from "../../model/simulation.js";
import { eventsAt } from "../../output/schedule.js";
import type { GridOutput } from "../../output/types.js";
import { stepsPerDay } from "../days.js";
import type { Balance } from "../protocol.js";

type Term = Exclude<keyof Balance, "times">;

/** Precipitation is that which reaches the ground, so a canopy lies outside the balance. */
const SOURCES: [variable: string, term: Term, isFlux: boolean][] = [
  ["meteo.snowfall", "precipitation", true],
  ["meteo.rainfall", "precipitation", true],
  ["snow.runoff", "runoff", true],
  ["snow.sublimation", "sublimation", true],
  ["snow.swe", "storageChange", false],
  ["snow.area_fraction", "cover", false],
];
/** Each period reads every cell back, so a large region has periods of several days. */
const CELLS_FOR_DAILY_PERIODS = 400_000;

function total(values: Float32Array | Float64Array): number {
  let sum = 0;
  for (let cell = 0; cell < values.length; cell++) sum += values[cell] || 0;
  return sum;
}

export class BalanceKeeper {
  readonly balance: Balance = {
    times: [],
    cover: [],
    precipitation: [],
    runoff: [],
    sublimation: [],
    storageChange: [],
  };
  /** To add to the run's plan. */
  readonly outputs: GridOutput[];
  private readonly sources: typeof SOURCES;
  private readonly means = {
    cover: 0,
    precipitation: 0,
    runoff: 0,
    sublimation: 0,
    storageChange: 0,
  };
  private initialStorage = 0;

  constructor({ clock, fields }: Scene, cellCount: number) {
    const period = stepsPerDay(clock) * Math.ceil(cellCount / CELLS_FOR_DAILY_PERIODS);
    const steps = Array.from(
      { length: Math.ceil(clock.stepCount / period) },
      (_, index) => Math.min((index + 1) * period, clock.stepCount) - 1,
    );
    this.sources = SOURCES.filter(([name]) => fields.get(name)?.path);
    this.outputs = this.sources.map(([name, , isFlux]) => ({
      variable: fields.get(name)!,
      name,
      aggregation: isFlux ? "sum" : undefined,
      events: eventsAt(steps, clock, isFlux),
    }));
  }

  /** Notes the firn and ice that a run begins with. */
  async begin(simulation: Simulation): Promise<void> {
    if (!simulation.scene.fields.has("snow.ice_content")) return;
    const mass = total(await simulation.read("snow.ice_content"));
    this.initialStorage = mass / simulation.cells.places.length;
  }

  /** Takes one of `outputs`. Those of an event come in order. */
  take(output: number, event: number, values: Float32Array): void {
    const { means, balance } = this;
    const [, term, isFlux] = this.sources[output];
    const mean = total(values) / values.length;
    if (isFlux) means[term] += mean;
    else means[term] = term === "cover" ? 100 * mean : mean - this.initialStorage;
    if (output < this.sources.length - 1) return;
    balance.times.push(this.outputs[output].events[event].time);
    for (const name of new Set(this.sources.map(([, name]) => name)))
      balance[name].push(means[name]);
  }
}
