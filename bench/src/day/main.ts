// A working day on two nodes, with three faults, after which nothing may be lost or doubled.

import { execFileSync } from "node:child_process";

import { copyBinary } from "../binary.js";
import { Dovecot } from "../distant/dovecot.js";
import { startIssuer } from "../issuer.js";
import { describeMachine } from "../report/machine.js";
import { whole } from "../report/table.js";
import { progress } from "../rig.js";
import { until } from "../wait.js";
import { makeCertificate } from "../watches/certificate.js";
import { audit } from "./books/audit.js";
import { Client } from "./client.js";
import { runDay } from "./day.js";
import { describeIncident, Journal } from "./journal.js";
import { Logs } from "./logs.js";
import { type Options, readOptions } from "./options.js";
import { Person } from "./person.js";
import { startRelay } from "./relay.js";
import { ReplicatedPostgres } from "./replicated.js";
import { report } from "./report.js";
import { Site } from "./site.js";
import { Store } from "./store.js";

/** Returns whether every check passed. */
async function measure(binary: string, options: Options): Promise<boolean> {
  const users = Array.from({ length: options.people }, (_, index) => index + 1);
  const [logs, journal, certificate] = [new Logs(), new Journal(), makeCertificate()];
  process.prependListener("exit", () =>
    logs.write("failures.log", lines(journal.incidents.map(describeIncident))),
  );

  progress(`making ${users.length} mailboxes and the database`);
  await using store = await Store.start(users, certificate, logs);
  await using database = await ReplicatedPostgres.start(logs);
  using relay = await startRelay(store.lmtpPort);
  using issuer = await startIssuer();
  await using site = await Site.start({
    binary,
    issuer,
    certificate,
    database,
    store,
    relay,
    logs,
  });
  const office = { options, site, journal, client: new Client(site, journal, options.concurrency) };

  progress("signing in");
  const morning = Date.now();
  const people = await Promise.all(users.map((user) => Person.signIn(user, office)));
  await until("every inbox to be watched", 120, () => people.every(({ feed }) => feed.hasBegun));
  const signInSeconds = (Date.now() - morning) / 1000;

  progress("the day begins");
  const day = await runDay(office, people);
  const books = await audit(office, people, day);
  for (const { feed } of people) feed.close();

  const problems = books.checks.flatMap((check) => check.problems);
  logs.write("problems.log", lines(problems));
  const postgres = (await database.value<string>("SHOW server_version")).replace(/ .*/, "");
  console.log(
    [
      `${whole(options.people)} people for ${options.minutes} min, ${options.concurrency} requests at once, seed ${options.seed}. ` +
        `All had first signed in and were watching their inboxes after ${signInSeconds.toFixed(1)} s.`,
      ...report(day, books, journal.incidents),
      `Machine: ${describeMachine()}, shared by both nodes, both PostgreSQL servers, Dovecot and the load.`,
      `Versions: ${execFileSync(binary, ["--version"], { encoding: "utf8" }).trim()}, PostgreSQL ${postgres}, Dovecot ${Dovecot.version()}.`,
    ].join("\n\n"),
  );
  return problems.length === 0;
}

function lines(texts: string[]): string {
  return texts.map((text) => `${text}\n`).join("");
}

const options = readOptions();
process.exit((await measure(copyBinary(options.bin), options)) ? 0 : 1);
