// What the parts of the page share. Each part watches the entries that it shows.
import type { Cell, Look, SceneInfo, Status } from "../protocol.js";

export interface State {
  page: string;
  /** Undefined while no engine has started. */
  backend: "gpu" | "software" | "reference" | undefined;
  scene: SceneInfo | undefined;
  status: Status | undefined;
  /** What the engine is preparing. */
  busy: { text: string; share?: number } | undefined;
  look: Look | undefined;
  cell: Cell | undefined;
}

export const state: Readonly<State> = {
  page: "valley",
  backend: undefined,
  scene: undefined,
  status: undefined,
  busy: undefined,
  look: undefined,
  cell: undefined,
};

const watchers: [keys: (keyof State)[], show: () => void][] = [];

/** Calls `show` now, and whenever one of the entries changes. */
export function watch(keys: (keyof State)[], show: () => void): void {
  watchers.push([keys, show]);
  show();
}

export function update(changes: Partial<State>): void {
  const changed = (Object.keys(changes) as (keyof State)[]).filter(
    (key) => changes[key] !== state[key],
  );
  Object.assign(state, changes);
  for (const [keys, show] of watchers) if (keys.some((key) => changed.includes(key))) show();
}
