// The three things that go wrong in the first half of the day.

import { setTimeout as sleep } from "node:timers/promises";

import { progress } from "../rig.js";
import { Writer } from "../seed/text.js";
import type { Site } from "./site.js";

const DOWN_MS = 5000;

export interface Fault {
  name: string;
  at: number;
  /** When the service could be used again. */
  backAt: number;
}

export async function causeFaults(site: Site, seed: number, dayMs: number): Promise<Fault[]> {
  const { store, database } = site.services;
  const [start, chance] = [Date.now(), new Writer(seed)];

  async function cause(
    name: string,
    shareOfDay: number,
    stop: () => Promise<void>,
    bringBack: () => Promise<void>,
  ): Promise<Fault> {
    const due = start + dayMs * (shareOfDay + chance.below(200) / 10_000);
    await sleep(Math.max(0, due - Date.now()));
    const at = Date.now();
    progress(`${name}, at ${new Date(at).toISOString()}`);
    await stop();
    await sleep(DOWN_MS);
    await bringBack();
    progress("it is back");
    return { name, at, backAt: Date.now() };
  }

  const faults = [
    await cause(
      "Node A is killed",
      0.1,
      () => site.killNode(0),
      () => site.startNode(0),
    ),
    await cause(
      "Dovecot restarts",
      0.22,
      () => store.stop(),
      () => store.startAgain(),
    ),
    await cause(
      "The database fails over",
      0.34,
      () => database.killPrimary(),
      () => database.promote(),
    ),
  ];
  await database.addStandby();
  progress("the database has a synchronous standby again");
  return faults;
}
