// Mail from outside the site, which goes on arriving while a node or the database is down.

import { setTimeout as sleep } from "node:timers/promises";

import { Writer } from "../seed/text.js";
import { letter } from "../watches/store.js";
import type { Options } from "./options.js";
import { deliver } from "./relay.js";
import { addressOf } from "./store.js";

const PAUSE_MS = 250;

export async function sendFromOutside(
  lmtpPort: number,
  { people, seed }: Options,
  endsAt: number,
): Promise<void> {
  const chance = new Writer(-seed);
  while (Date.now() < endsAt) {
    const delivery = deliver(lmtpPort, addressOf(1 + chance.below(people)), letter());
    // It fails while Dovecot is down. The books go by the files that were delivered.
    await Promise.allSettled([delivery, sleep(PAUSE_MS)]);
  }
}
