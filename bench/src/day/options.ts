import { resolve } from "node:path";
import { parseArgs } from "node:util";

import { count, orUsage } from "../options.js";

/** A user's tag has four digits. */
const MOST_PEOPLE = 9999;
const USAGE = `Usage: bench/run --day [OPTION...]

  --bin PATH       measure this binary instead of building the release one
  --people N       people at work, each with a mailbox and a WebSocket (default 1000)
  --minutes N      length of the day (default 20)
  --concurrency N  requests under way at once (default 32)
  --seed N         chooses what each person does, and the moments of the faults (default 1)`;

export interface Options {
  bin: string | undefined;
  people: number;
  minutes: number;
  concurrency: number;
  seed: number;
}

export function readOptions(): Options {
  return orUsage(() => {
    const { values } = parseArgs({
      options: {
        bin: { type: "string" },
        people: { type: "string", default: "1000" },
        minutes: { type: "string", default: "20" },
        concurrency: { type: "string", default: "32" },
        seed: { type: "string", default: "1" },
      },
    });
    const people = count("people", values.people);
    if (people > MOST_PEOPLE) throw new Error(`--people takes at most ${MOST_PEOPLE}`);
    return {
      bin: values.bin && resolve(values.bin),
      people,
      minutes: count("minutes", values.minutes),
      concurrency: count("concurrency", values.concurrency),
      seed: count("seed", values.seed),
    };
  }, USAGE);
}
