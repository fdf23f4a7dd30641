const DEFAULT_CHECKPOINT_SECONDS = 600;

export interface Resumable {
  /** Takes steps until the last one, or until `pause` is aborted. Gives whether it was the last. */
  advance(pause: AbortSignal): Promise<boolean>;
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
    const timer = setTimeout(stop, 1000 * checkpointInterval);
    signal?.addEventListener("abort", stop);
    try {
      if (await run.advance(pause.signal)) return;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", stop);
    }
    await run.save();
  }
  throw signal.reason;
}
