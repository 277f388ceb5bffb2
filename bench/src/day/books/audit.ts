// The evening: waits for the work that is under way, and then checks the books.

import { setTimeout as sleep } from "node:timers/promises";

import { progress } from "../../rig.js";
import { until } from "../../wait.js";
import type { Day } from "../day.js";
import type { Office, Person } from "../person.js";
import type { Store } from "../store.js";
import { type Arrival, checkArrivals } from "./arrivals.js";
import type { Check } from "./check.js";
import { checkErrors, checkMemory } from "./health.js";
import { type Delivered, readDelivered } from "./maildirs.js";
import { checkChanges, checkSaves, readBack } from "./saves.js";
import { checkSends } from "./sends.js";

/** Enough for a killed node's lease to end, or for a send's fourth retry. */
const SENDING_SECONDS = 300;
/** Less than the two minutes after which Postern looks at a mailbox unasked. */
const HEARING_MS = 60_000;
const LOOK_MS = 3000;

export interface Books {
  checks: Check[];
  arrivals: Arrival[];
}

export async function audit(office: Office, people: Person[], day: Day): Promise<Books> {
  progress("waiting for the last sends");
  // What does not finish in time fails its check, which says more than this error.
  await until("the last sends", SENDING_SECONDS, () => people.every(hasSentAll)).catch(
    () => undefined,
  );

  progress("reading every save back");
  const entries = (
    await Promise.all(people.map((person) => readBack(office.client, person)))
  ).flat();

  progress("reading the delivered mail");
  const deadline = Date.now() + HEARING_MS;
  for (;;) {
    await sleep(LOOK_MS);
    const mail = await readMail(office.site.services.store, people);
    const inboxes = new Map(
      [...mail].map(([person, mails]) => [
        person,
        mails.filter(({ folder }) => folder === "inbox"),
      ]),
    );
    const { check, heard } = checkArrivals(inboxes, day.start);
    const late = [checkSends(entries, [...mail.values()].flat()), check, checkChanges(entries)];
    if (Date.now() < deadline && late.some(({ problems }) => problems.length > 0)) continue;
    return {
      checks: [
        checkSaves(entries),
        ...late,
        checkErrors(office.journal.incidents),
        checkMemory(day),
      ],
      arrivals: heard,
    };
  }
}

function hasSentAll({ drafts, feed }: Person): boolean {
  return drafts.every(
    ({ id, send }) =>
      send !== "acknowledged" ||
      ["SENT", "FAILED", "UNCONFIRMED"].includes(feed.drafts.get(id)?.status ?? ""),
  );
}

async function readMail(store: Store, people: Person[]): Promise<Map<Person, Delivered[]>> {
  const mail = new Map<Person, Delivered[]>();
  for (const person of people) mail.set(person, await readDelivered(store, person.user));
  return mail;
}
