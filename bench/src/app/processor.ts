import { readdirSync } from "node:fs";

import { family, readProc } from "../proc.js";

/** Starts counting the processor time of a process and its children. The result gives it in ms. */
export function countProcessor(pid: number): () => number {
  const before = nanosecondsByThread(pid);
  // By thread, since one that ends meanwhile takes all its time along.
  return () =>
    [...nanosecondsByThread(pid)].reduce(
      (sum, [thread, now]) => sum + (now - (before.get(thread) ?? 0)) / 1e6,
      0,
    );
}

/** The scheduler's figures, as those in `stat` count in steps of 10 ms. */
function nanosecondsByThread(pid: number): Map<string, number> {
  const threads = family(pid).flatMap((member) =>
    readdirSync(`/proc/${member}/task`).map((thread) => `${member}/task/${thread}`),
  );
  const read = threads.map((thread) => [thread, parseInt(readProc(`${thread}/schedstat`))] as const);
  return new Map(read.filter(([, nanoseconds]) => !Number.isNaN(nanoseconds)));
}
