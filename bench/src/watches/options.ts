import { resolve } from "node:path";
import { parseArgs } from "node:util";

import { count, orUsage } from "../options.js";

const USAGE = `Usage: bench/run --watches [OPTION...]

  --bin PATH     measure this binary instead of building the release one
  --mailboxes N  shared mailboxes, each with a webhook (default 2000)`;

export interface Options {
  bin: string | undefined;
  mailboxes: number;
}

export function readOptions(): Options {
  return orUsage(() => {
    const { bin, mailboxes } = parseArgs({
      options: {
        bin: { type: "string" },
        mailboxes: { type: "string", default: "2000" },
      },
    }).values;
    if (mailboxes === "1") throw new Error("--mailboxes takes 2 or more");
    return { bin: bin && resolve(bin), mailboxes: count("mailboxes", mailboxes) };
  }, USAGE);
}
