import { resolve } from "node:path";
import { parseArgs } from "node:util";

import { count } from "../options.js";
import { INBOX_MAILS, STANDARD_FOLDERS } from "./accounts.js";

const PARTS = {
  trips: ["cold", "warm", "open", "files", "conversation", "flag", "move", "search"],
  times: ["screen-time", "page-time", "open-time", "search-time"],
  sizes: ["page-bytes", "threads-bytes", "conversation-bytes"],
} as const;

export type TripRow = (typeof PARTS.trips)[number];
export type TimeRow = (typeof PARTS.times)[number];
export type SizeRow = (typeof PARTS.sizes)[number];

const USAGE = `Usage: bench/run --distant [OPTION...]

  --bin PATH       measure this binary instead of building the release one
  --only NAMES     some parts, or some of their rows:
${Object.entries(PARTS)
  .map(([part, rows]) => `                     ${part}: ${rows.join(",")}`)
  .join("\n")}
  --folders N,...  folders of the accounts in "trips" (default 50,300); "times" takes the first
  --mails N,...    mails of the inboxes in "sizes" (default 20000,200000)
  --rounds N       rounds of each contestant in "times" (default 9)
  --delay MS       length of a round trip (default 50)
  --dialogue       print what each measured request says to Dovecot, by round trip

It installs Dovecot and Roundcube if they are missing. The first run writes 1.3 GB of mail, and keeps it.`;

export interface Options {
  bin: string | undefined;
  trips: TripRow[];
  times: TimeRow[];
  sizes: SizeRow[];
  folders: number[];
  mails: number[];
  rounds: number;
  delay: number;
  dialogue: boolean;
}

export function readOptions(): Options {
  try {
    return parse();
  } catch (error) {
    console.error(`bench: ${(error as Error).message}\n\n${USAGE}`);
    process.exit(2);
  }
}

function parse(): Options {
  const { values } = parseArgs({
    options: {
      bin: { type: "string" },
      only: { type: "string", default: Object.keys(PARTS).join(",") },
      folders: { type: "string", default: "50,300" },
      mails: { type: "string", default: "20000,200000" },
      rounds: { type: "string", default: "9" },
      delay: { type: "string", default: "50" },
      dialogue: { type: "boolean", default: false },
      help: { type: "boolean", short: "h", default: false },
    },
  });
  if (values.help) {
    console.log(USAGE);
    process.exit(0);
  }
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
    folders: counts("folders", values.folders, STANDARD_FOLDERS.length, 1000),
    mails: counts("mails", values.mails, INBOX_MAILS, 1_000_000),
    rounds: count("rounds", values.rounds),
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
