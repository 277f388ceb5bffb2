import { resolve } from "node:path";
import { parseArgs } from "node:util";

import { count, orUsage } from "../options.js";

const USAGE = `Usage: bench/run --app [OPTION...]

  --bin PATH       measure this binary instead of building the release one
  --webmail DIR    measure this build of the app instead of building web/dist
  --rounds N       visits to each contestant, after one to warm up (default 13)
  --megabits N     bandwidth of the browser's link, in each direction (default 10)
  --delay MS       length of a round trip on it (default 50)
  --imap-delay MS  length of a round trip from the servers to Dovecot (default none)
  --waterfall      print the requests of each step, as nginx saw them

It needs Chromium and openssl. It installs Dovecot and Roundcube if they are missing.`;

export interface Options {
  bin: string | undefined;
  webmail: string | undefined;
  rounds: number;
  megabits: number;
  delay: number;
  imapDelay: number;
  waterfall: boolean;
}

export function readOptions(): Options {
  return orUsage(parse, USAGE);
}

function parse(): Options {
  const { values } = parseArgs({
    options: {
      bin: { type: "string" },
      webmail: { type: "string" },
      rounds: { type: "string", default: "13" },
      megabits: { type: "string", default: "10" },
      delay: { type: "string", default: "50" },
      "imap-delay": { type: "string" },
      waterfall: { type: "boolean", default: false },
    },
  });
  return {
    bin: values.bin && resolve(values.bin),
    webmail: values.webmail && resolve(values.webmail),
    rounds: count("rounds", values.rounds),
    megabits: count("megabits", values.megabits),
    delay: count("delay", values.delay),
    imapDelay: values["imap-delay"] ? count("imap-delay", values["imap-delay"]) : 0,
    waterfall: values.waterfall,
  };
}
