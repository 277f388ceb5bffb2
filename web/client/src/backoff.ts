const LONGEST_MS = 5000;

/** Grows with each failure in a row, and is spread so that many clients do not return at once. */
export function backoff(failures: number): number {
  return Math.min(250 * 2 ** failures, LONGEST_MS) * (0.5 + Math.random() / 2);
}

/** Ends early when `signal` aborts. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(end, milliseconds);
    signal.addEventListener("abort", end);
    function end(): void {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
      resolve();
    }
  });
}
