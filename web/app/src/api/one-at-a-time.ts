/** Runs `load`, which must not throw. Calls that come while it runs share one more run, as its answer may be old. */
export function oneAtATime(load: () => Promise<void>): () => void {
  let isRunning = false;
  let isDue = false;
  function run(): void {
    isDue = isRunning;
    if (isRunning) return;
    isRunning = true;
    void load().finally(() => {
      isRunning = false;
      if (isDue) run();
    });
  }
  return run;
}
