// Reading mail from a distant Dovecot: round trips, times beside Roundcube, bytes, and bulk actions.

import { execFileSync } from "node:child_process";

import { copyBinary } from "../binary.js";
import { describeMachine } from "../report/machine.js";
import { archiveMemoryTable, archiveTimeTable } from "./bulk/costs.js";
import { killsTable } from "./bulk/kills.js";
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
  const parts = [
    tripsTable,
    timesTable,
    sizesTable,
    archiveTimeTable,
    archiveMemoryTable,
    killsTable,
  ];
  const tables = [];
  for (const part of parts) tables.push(await part(rig));
  return tables;
}

const options = readOptions();
const binary = copyBinary(options.bin);
const tables = await measureAll(binary, options);
const versions = [
  execFileSync(binary, ["--version"], { encoding: "utf8" }).trim(),
  `Dovecot ${Dovecot.version()}`,
  ...(options.times.length > 0 ? [Roundcube.version()] : []),
];
const isDelayed = [options.trips, options.times, options.sizes].flat().length > 0;
console.log(
  [
    ...tables.filter(Boolean),
    ...(isDelayed ? [`A round trip takes ${options.delay} ms, without TLS.`] : []),
    ...(options.bulk.length > 0 ? ["Bulk actions run with no delay, and without TLS."] : []),
    `Machine: ${describeMachine()}, shared by the servers, Dovecot and the proxy.`,
    `Versions: ${versions.join(", ")}.`,
    ...[...failures].map((failure) => `FAILED ${failure}`),
  ].join("\n\n"),
);
// Also stops the processes of a contestant that failed while it started.
process.exit(failures.size > 0 ? 1 : 0);
