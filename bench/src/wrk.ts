import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

import { BENCH, SCRATCH } from "./files.js";
import { meter } from "./processor.js";
import type { Round } from "./rounds.js";

export const CONNECTIONS = 32;
/** Fewer, as they all read one account, whose requests queue for its IMAP connection. */
export const MAIL_CONNECTIONS = 4;
const LOADS = {
  home: { script: "turns", connections: CONNECTIONS },
  save: { script: "save", connections: CONNECTIONS },
  mail: { script: "turns", connections: MAIL_CONNECTIONS },
  // One user's searches run one at a time.
  search: { script: "turns", connections: 1 },
};
const TIMEOUT_SECONDS = 20;

/** What load/tally.lua prints. */
interface Tally {
  replies: number;
  microseconds: number;
  p99Microseconds: number;
  socketErrors: number;
  wrong: number;
}

/** Runs a script in load/, which gets `records` as a file of lines with tabs between the fields. */
export async function wrk(
  { url, pid }: { url: string; pid: number | undefined },
  seconds: number,
  load: keyof typeof LOADS,
  records: (string | number)[][],
  ...args: string[]
): Promise<Round & { replies: number }> {
  const input = join(SCRATCH, "records.tsv");
  writeFileSync(input, records.map((fields) => `${fields.join("\t")}\n`).join(""));
  const { script, connections } = LOADS[load];
  const shape = ["-t1", `-c${connections}`, `-d${seconds}s`, `--timeout=${TIMEOUT_SECONDS}s`];
  const costFor = meter(pid);
  const { stdout, stderr } = await promisify(execFile)(
    "wrk",
    [...shape, `--script=${script}.lua`, url, "--", input, ...args],
    { cwd: join(BENCH, "load"), timeout: (seconds + TIMEOUT_SECONDS) * 1000 },
  );
  const line = /^tally (.+)$/m.exec(stdout)?.[1];
  assert(line, `wrk printed no tally:\n${stdout}${stderr}`);
  const tally = JSON.parse(line) as Tally;
  assert(tally.replies > 0, `no reply came in ${seconds} s`);
  assert(tally.wrong + tally.socketErrors === 0, `requests failed: ${line}\n${stderr}`);
  return {
    replies: tally.replies,
    perSecond: tally.replies / (tally.microseconds / 1e6),
    cost: costFor(tally.replies),
    p99Ms: tally.p99Microseconds / 1000,
  };
}
