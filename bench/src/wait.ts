import { setTimeout as sleep } from "node:timers/promises";

const POLL_MS = 50;

/** Polls until the condition holds. `what` completes "gave up waiting for". */
export async function until(
  what: string,
  seconds: number,
  holds: () => boolean | Promise<boolean>,
): Promise<void> {
  const deadline = performance.now() + seconds * 1000;
  while (!(await holds())) {
    if (performance.now() > deadline)
      throw new Error(`gave up waiting for ${what} after ${seconds} s`);
    await sleep(POLL_MS);
  }
}
