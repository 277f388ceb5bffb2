import { resolve } from "node:path";
import { parseArgs } from "node:util";

import { count, orUsage } from "../options.js";

const USAGE = `Usage: bench/run --mail [OPTION...]

  --bin PATH          measure this binary instead of building the release one
  --rounds N          rounds of each contestant (default 5)
  --seconds N         length of a round (default 2)
  --peer-processes N  processes of the peer, each with an IMAP connection (default 1)

It needs \`scripts/services start dovecot\`. The first run takes minutes to fill three inboxes there.`;

export interface Options {
  bin: string | undefined;
  rounds: number;
  seconds: number;
  peerProcesses: number;
}

export function readOptions(): Options {
  return orUsage(() => {
    const { values } = parseArgs({
      options: {
        bin: { type: "string" },
        rounds: { type: "string", default: "5" },
        seconds: { type: "string", default: "2" },
        "peer-processes": { type: "string", default: "1" },
      },
    });
    return {
      bin: values.bin === undefined ? undefined : resolve(values.bin),
      rounds: count("rounds", values.rounds),
      seconds: count("seconds", values.seconds),
      peerProcesses: count("peer-processes", values["peer-processes"]),
    };
  }, USAGE);
}
