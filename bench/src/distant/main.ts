// Reading mail from a distant Dovecot: round trips, times beside Roundcube, and bytes.

import { execFileSync } from "node:child_process";

import { copyBinary } from "../binary.js";
import { describeMachine } from "../report/machine.js";
import { Dovecot } from "./dovecot.js";
import { type Options, readOptions } from "./options.js";
import { DelayingProxy } from "./proxy.js";
import { failures } from "./rig.js";
import { Roundcube } from "./roundcube.js";
import { sizesTable } from "./sizes.js";
import { timesTable } from "./times.js";
import { tripsTable } from "./trips.js";

async function measureAll(binary: string, options: Options): Promise<string[]> {
  await using dovecot = await Dovecot.start();
  await using proxy = await DelayingProxy.start(dovecot.port, options.delay);
  const rig = { options, binary, dovecot, proxy };
  return [await tripsTable(rig), await timesTable(rig), await sizesTable(rig)];
}

const options = readOptions();
const binary = copyBinary(options.bin);
const tables = await measureAll(binary, options);
const versions = [
  execFileSync(binary, ["--version"], { encoding: "utf8" }).trim(),
  `Dovecot ${Dovecot.version()}`,
  ...(options.times.length > 0 ? [Roundcube.version()] : []),
];
console.log(
  [
    ...tables.filter(Boolean),
    `A round trip takes ${options.delay} ms, without TLS.`,
    `Machine: ${describeMachine()}, shared by the servers, Dovecot and the proxy.`,
    `Versions: ${versions.join(", ")}.`,
    ...[...failures].map((failure) => `FAILED ${failure}`),
  ].join("\n\n"),
);
// Also stops the processes of a contestant that failed while it started.
process.exit(failures.size > 0 ? 1 : 0);
