// The webmail beside Roundcube, in Chromium on a slow link.

import { execFileSync } from "node:child_process";

import { copyBinary } from "../binary.js";
import { INBOX_MAILS, makeAccount } from "../distant/accounts.js";
import { Dovecot } from "../distant/dovecot.js";
import { DelayingProxy } from "../distant/proxy.js";
import { Roundcube } from "../distant/roundcube.js";
import { describeMachine } from "../report/machine.js";
import { makeCertificate } from "../watches/certificate.js";
import { findChromium } from "./browser.js";
import { markInboxRead, readingOf } from "./mails.js";
import { type Options, readOptions } from "./options.js";
import { buildWebmail, startWebmail } from "./postern.js";
import { tables } from "./report.js";
import { startRoundcube } from "./roundcube.js";
import { type Visit, visit } from "./visit.js";

const FOLDERS = 50;

async function measureAll(binary: string, webmail: string, options: Options): Promise<string[]> {
  await using dovecot = await Dovecot.start();
  const login = await dovecot.copy(makeAccount(FOLDERS, INBOX_MAILS));
  await markInboxRead(dovecot, login);
  await using proxy = options.imapDelay
    ? await DelayingProxy.start(dovecot.port, options.imapDelay)
    : undefined;
  const rig = { options, certificate: makeCertificate(), imap: proxy ?? dovecot, login };
  await using postern = await startWebmail(rig, binary, webmail);
  await using roundcube = await startRoundcube(rig);

  const ours: Visit[] = [];
  const theirs: Visit[] = [];
  for (let round = 0; round <= options.rounds; round++) {
    const reading = readingOf(login.account, round);
    const turns = [
      async () => ours.push(await visit(rig, postern, reading)),
      async () => theirs.push(await visit(rig, roundcube, reading)),
    ];
    for (const turn of round % 2 === 0 ? turns : turns.reverse()) await turn();
  }
  // The first round is the warm-up.
  return tables(ours.slice(1), theirs.slice(1));
}

function versionOf(program: string): string {
  return execFileSync(program, ["--version"], { encoding: "utf8", stdio: "pipe" }).trim();
}

const options = readOptions();
const chromium = versionOf(findChromium());
const binary = copyBinary(options.bin);
const results = await measureAll(binary, options.webmail ?? buildWebmail(), options);
const versions = [versionOf(binary), Roundcube.version(), `Dovecot ${Dovecot.version()}`, chromium];
console.log(
  [
    ...results,
    `The link has ${options.megabits} Mbit/s, and a round trip takes ${options.delay} ms. ` +
      `Dovecot is ${options.imapDelay} ms from the servers. Medians of ${options.rounds} rounds.`,
    `Machine: ${describeMachine()}, shared by the browser, the servers and Dovecot.`,
    `Versions: ${versions.join(", ")}.`,
  ].join("\n\n"),
);
