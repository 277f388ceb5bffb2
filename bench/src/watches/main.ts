// The memory of a node that watches many mailboxes, and how soon a new mail's webhook leaves it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";

import { copyBinary } from "../binary.js";
import { Dovecot, PASSWORD } from "../distant/dovecot.js";
import { startIssuer } from "../issuer.js";
import { Cluster } from "../postgres.js";
import { median, megabytes } from "../report/compare.js";
import { describeMachine } from "../report/machine.js";
import { table, whole } from "../report/table.js";
import { progress } from "../rig.js";
import { type Server, startPostern } from "../servers.js";
import { until } from "../wait.js";
import { makeCertificate } from "./certificate.js";
import { type Mailbox, share } from "./mailboxes.js";
import { readOptions } from "./options.js";
import { startReceiver } from "./receiver.js";
import { letter, startStore } from "./store.js";
import { startTap } from "./tap.js";

const MOST_MEGABYTES = 200;
const MOST_MS = 1000;
const MAILS_A_ROW = 50;

/** In milliseconds, until the webhook came. */
interface Delay {
  sinceNotice: number;
  sinceDelivery: number;
}

interface Figures {
  peaks: Record<string, number>;
  delays: Record<string, Delay[]>;
}

async function measure(binary: string, count: number): Promise<Figures> {
  const addresses = Array.from({ length: count }, (_, index) => `team${index}@example.org`);
  const certificate = makeCertificate();
  await using dovecot = await startStore(addresses);
  using tap = await startTap(dovecot.port, certificate);
  using receiver = await startReceiver(certificate);
  using issuer = await startIssuer();
  await using cluster = await Cluster.start();
  await using database = await cluster.scratch("template0");
  const start = (): Promise<Server> =>
    startPostern({ binary, issuer }, database, "Postern", {
      POSTERN_MAIL__CA_FILE: certificate.file,
      POSTERN_MAIL__STORE__IMAP_URL: `imaps://127.0.0.1:${tap.port}`,
      POSTERN_MAIL__STORE__MASTER_USER: "master",
      POSTERN_MAIL__STORE__MASTER_PASSWORD: PASSWORD,
      POSTERN_WEBHOOKS__ALLOW_PRIVATE_HOSTS: "true",
    });
  const untilWatched = (wanted: number): Promise<void> =>
    until(`${wanted} watched inboxes`, 120, () => tap.watched() === wanted);

  async function deliver({ id, address }: Mailbox): Promise<Delay> {
    const notice = tap.notice(address);
    const deliveredAt = await dovecot.directly({ address }, async (client) => {
      await client.append("INBOX", letter());
      return performance.now();
    });
    await until(`the webhook of ${address}`, 60, () => receiver.times.has(id));
    const [cameAt = NaN] = receiver.times.get(id) ?? [];
    return { sinceNotice: cameAt - (await notice), sinceDelivery: cameAt - deliveredAt };
  }

  progress(`sharing ${count} mailboxes`);
  await using first = await start();
  const mailboxes = await first.watch(async () => {
    const made = await share(first, issuer, addresses, receiver.url);
    await untilWatched(count);
    return made;
  });
  await first.stop();
  await untilWatched(0);

  progress("starting a new node");
  await using second = await start();
  const [single, together]: [Delay[], Delay[]] = [[], []];
  await second.watch(async () => {
    await untilWatched(count);
    progress("delivering");
    const each = Math.min(MAILS_A_ROW, Math.floor(count / 2));
    for (const mailbox of mailboxes.slice(0, each)) single.push(await deliver(mailbox));
    together.push(...(await Promise.all(mailboxes.slice(-each).map(deliver))));
  });
  await second.stop();
  const posts = [...receiver.times.values()].flat().length;
  assert.equal(posts, single.length + together.length, "each mail must give one webhook");
  return {
    peaks: { "The node that made them": first.peakBytes, "A new node": second.peakBytes },
    delays: { "One at a time": single, Together: together },
  };
}

function medianAndSlowest(times: number[]): string[] {
  return [median(times), Math.max(...times)].map((ms) => `${whole(ms)} ms`);
}

const options = readOptions();
const binary = copyBinary(options.bin);
const { peaks, delays } = await measure(binary, options.mailboxes);
const isTooLarge = Object.values(peaks).some((bytes) => megabytes(bytes) >= MOST_MEGABYTES);
const isTooSlow = Object.values(delays).some((row) => row.some((one) => one.sinceNotice > MOST_MS));
console.log(
  [
    table(
      [`${whole(options.mailboxes)} watched mailboxes`, "Peak memory"],
      Object.entries(peaks).map(([name, bytes]) => [name, `${whole(megabytes(bytes))} MB`]),
    ),
    table(
      ["Webhooks", "Mails", "From the notice", "Slowest", "From the delivery", "Slowest"],
      Object.entries(delays).map(([name, row]) => [
        name,
        String(row.length),
        ...medianAndSlowest(row.map((one) => one.sinceNotice)),
        ...medianAndSlowest(row.map((one) => one.sinceDelivery)),
      ]),
    ),
    `Machine: ${describeMachine()}, shared by Postern, PostgreSQL, Dovecot and the receiver.`,
    `Versions: ${execFileSync(binary, ["--version"], { encoding: "utf8" }).trim()}, Dovecot ${Dovecot.version()}.`,
    ...(isTooLarge ? [`FAILED: a node took ${MOST_MEGABYTES} MB or more.`] : []),
    ...(isTooSlow ? [`FAILED: a webhook came over ${MOST_MS} ms after the notice.`] : []),
  ].join("\n\n"),
);
process.exit(isTooLarge || isTooSlow ? 1 : 0);
