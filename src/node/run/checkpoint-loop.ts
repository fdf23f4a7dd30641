const DEFAULT_CHECKPOINT_SECONDS = 600;

export interface Resumable {
  /**
   * Takes steps until the last one, or until `pause` is aborted, and calls `afterBatch` on the way.
   * Gives whether the last step is done.
   */
  advance(pause: AbortSignal, afterBatch: () => void): Promise<boolean>;
  save(): Promise<void>;
}

export interface CheckpointOptions {
  /** Makes the loop save, and reject with the signal's reason. */
  signal?: AbortSignal;
  /** Seconds. */
  checkpointInterval?: number;
}

/** Advances to the end, and stops for a checkpoint whenever one is due. */
export async function advanceWithCheckpoints(
  run: Resumable,
  { signal, checkpointInterval = DEFAULT_CHECKPOINT_SECONDS }: CheckpointOptions,
): Promise<void> {
  while (!signal?.aborted) {
    const pause = new AbortController();
    const stop = (): void => pause.abort();
    const due = performance.now() + 1000 * checkpointInterval;
    const stopIfDue = (): void => {
      if (performance.now() >= due) stop();
    };
    signal?.addEventListener("abort", stop);
    try {
      if (await run.advance(pause.signal, stopIfDue)) return;
    } finally {
      signal?.removeEventListener("abort", stop);
    }
    await run.save();
  }
  throw signal.reason;
}
