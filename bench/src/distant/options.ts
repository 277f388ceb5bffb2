import { resolve } from "node:path";
import { parseArgs } from "node:util";

import { count, orUsage } from "../options.js";
import { INBOX_MAILS, STANDARD_FOLDERS } from "./accounts.js";

const PARTS = {
  trips: ["cold", "warm", "open", "files", "conversation", "flag", "move", "search"],
  times: ["screen-time", "page-time", "open-time", "search-time"],
  sizes: ["page-bytes", "threads-bytes", "conversation-bytes"],
  bulk: ["archive-time", "archive-memory", "archive-kills", "transfer-kills"],
} as const;

export type TripRow = (typeof PARTS.trips)[number];
export type TimeRow = (typeof PARTS.times)[number];
export type SizeRow = (typeof PARTS.sizes)[number];
export type BulkRow = (typeof PARTS.bulk)[number];

const USAGE = `Usage: bench/run --distant [OPTION...]

  --bin PATH       measure this binary instead of building the release one
  --only NAMES     some parts, or some of their rows:
${Object.entries(PARTS)
  .map(([part, rows]) => `                     ${part}: ${rows.join(",")}`)
  .join("\n")}
  --folders N,...  folders of the accounts in "trips" (default 50,300); "times" takes the first
  --mails N,...    mails of the inboxes in "sizes" (default 20000,200000)
  --matches N      mails that "bulk" archives (default 50000); a 25th as many go to another account
  --kills N        kills in each action and each undo of "bulk" (default 3)
  --seed N         chooses their moments (default 1)
  --rounds N       rounds of each contestant in "times" (default 9) and in "bulk" (default 3)
  --delay MS       length of a round trip (default 50)
  --dialogue       print what each measured request says to Dovecot, by round trip

It installs Dovecot and Roundcube if they are missing. The first run writes 1.6 GB of mail, and keeps it.`;

export interface Options {
  bin: string | undefined;
  trips: TripRow[];
  times: TimeRow[];
  sizes: SizeRow[];
  bulk: BulkRow[];
  folders: number[];
  mails: number[];
  matches: number;
  kills: number;
  seed: number;
  rounds: number;
  bulkRounds: number;
  delay: number;
  dialogue: boolean;
}

export function readOptions(): Options {
  return orUsage(parse, USAGE);
}

function parse(): Options {
  const { values } = parseArgs({
    options: {
      bin: { type: "string" },
      only: { type: "string", default: Object.keys(PARTS).join(",") },
      folders: { type: "string", default: "50,300" },
      mails: { type: "string", default: "20000,200000" },
      matches: { type: "string", default: "50000" },
      kills: { type: "string", default: "3" },
      seed: { type: "string", default: "1" },
      rounds: { type: "string" },
      delay: { type: "string", default: "50" },
      dialogue: { type: "boolean", default: false },
    },
  });
  const asked = values.only.split(",");
  const known: string[] = Object.entries(PARTS).flat(2);
  const unknown = asked.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`there is no part or row "${unknown}"`);
  const chosen = <Row extends string>(part: string, rows: readonly Row[]): Row[] =>
    rows.filter((row) => asked.includes(part) || asked.includes(row));
  return {
    bin: values.bin === undefined ? undefined : resolve(values.bin),
    trips: chosen("trips", PARTS.trips),
    times: chosen("times", PARTS.times),
    sizes: chosen("sizes", PARTS.sizes),
    bulk: chosen("bulk", PARTS.bulk),
    folders: counts("folders", values.folders, STANDARD_FOLDERS.length, 1000),
    mails: counts("mails", values.mails, INBOX_MAILS, 1_000_000),
    matches: count("matches", values.matches),
    kills: count("kills", values.kills),
    seed: count("seed", values.seed),
    rounds: count("rounds", values.rounds ?? "9"),
    bulkRounds: count("rounds", values.rounds ?? "3"),
    delay: count("delay", values.delay),
    dialogue: values.dialogue,
  };
}

function counts(name: string, list: string, least: number, most: number): number[] {
  const numbers = list.split(",").map((text) => count(name, text));
  if (numbers.some((number) => number < least || number > most))
    throw new Error(`--${name} takes numbers from ${least} to ${most}`);
  return numbers;
}
