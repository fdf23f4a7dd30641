/** Gives a function that has `work` done soon: never twice at once, and with a rest between. */
export function refresher(
  work: () => Promise<void>,
  restMs: number,
  fail: (error: unknown) => void,
): () => void {
  let [isDue, isAtWork] = [false, false];
  return async () => {
    isDue = true;
    if (isAtWork) return;
    isAtWork = true;
    while (isDue) {
      isDue = false;
      await work().catch(fail);
      await new Promise((resolve) => setTimeout(resolve, restMs));
    }
    isAtWork = false;
  };
}
