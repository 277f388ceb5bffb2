import { resolve } from "node:path";
import { parseArgs } from "node:util";

import { USERS } from "./users.js";

const ROWS = [
  "home",
  "cached",
  "save",
  "sqlite",
  "session",
  "search",
  "drain",
  "idle",
  "scale",
] as const;
const JOBS = 100_000;
/** Each takes minutes, so it evens out the machine's moods by itself. */
export const DRAIN_ROUNDS = 3;

const USAGE = `Usage: bench/run [OPTION...]

  --bin PATH     measure this binary instead of building the release one
  --only ROWS    some of ${ROWS.join(",")}
  --rounds N     rounds of each contestant (default 7); of the drain, at most ${DRAIN_ROUNDS}
  --seconds N    length of a round of requests (default 5)
  --jobs N       notifications to drain, a multiple of ${USERS} (default ${JOBS})
  --no-peers     measure Postern alone

A run of every row, with the peers and all the jobs, draws docs/operate/performance.svg.
Any other draws bench/results.svg.

Reading mail is measured apart: see bench/run --mail --help and bench/run --distant --help.
So are webhooks: see bench/run --watches --help.
A working day on two nodes, with faults: see bench/run --day --help.`;

export interface Options {
  bin: string | undefined;
  rows: (typeof ROWS)[number][];
  rounds: number;
  seconds: number;
  jobs: number;
  peers: boolean;
}

export function isComplete({ rows, peers, jobs }: Options): boolean {
  return rows.length === ROWS.length && peers && jobs === JOBS;
}

/** Ends the program, with its usage, if the arguments ask for that or are wrong. */
export function orUsage<T>(read: () => T, usage: string): T {
  if (process.argv.slice(2).some((word) => word === "--help" || word === "-h")) {
    console.log(usage);
    process.exit(0);
  }
  try {
    return read();
  } catch (error) {
    console.error(`bench: ${(error as Error).message}\n\n${usage}`);
    process.exit(2);
  }
}

export function readOptions(): Options {
  return orUsage(parse, USAGE);
}

function parse(): Options {
  const { values } = parseArgs({
    options: {
      bin: { type: "string" },
      only: { type: "string", default: ROWS.join(",") },
      rounds: { type: "string", default: "7" },
      seconds: { type: "string", default: "5" },
      jobs: { type: "string", default: String(JOBS) },
      "no-peers": { type: "boolean", default: false },
    },
  });
  const asked = values.only.split(",");
  const unknown = asked.find((name) => !ROWS.some((row) => row === name));
  if (unknown !== undefined) throw new Error(`there is no row "${unknown}"`);
  const jobs = count("jobs", values.jobs);
  if (jobs % USERS !== 0) throw new Error(`--jobs takes a multiple of ${USERS}`);
  return {
    bin: values.bin === undefined ? undefined : resolve(values.bin),
    rows: ROWS.filter((row) => asked.includes(row)),
    rounds: count("rounds", values.rounds),
    seconds: count("seconds", values.seconds),
    jobs,
    peers: !values["no-peers"],
  };
}

export function count(name: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${name} takes a whole number above 0`);
  return Number(text);
}
