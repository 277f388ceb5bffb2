// The day itself: the work, the faults in its first half, and the measuring of its second.

import { setTimeout as sleep } from "node:timers/promises";

import { causeFaults, type Fault } from "./faults.js";
import { sendFromOutside } from "./outside.js";
import type { Office, Person } from "./person.js";
import { databaseBytes, type Minute, MINUTE_MS, processorTimes, sampleMinutes } from "./usage.js";

export interface SecondHalf {
  /** Later than halfway, if the faults took longer. */
  start: number;
  end: number;
  durations: Map<string, number[]>;
  processorMs: [string, number][];
}

export interface Day {
  start: number;
  morningDatabaseBytes: number;
  minutes: Minute[];
  faults: Fault[];
  secondHalf: SecondHalf;
}

export async function runDay(office: Office, people: Person[]): Promise<Day> {
  const { site, options } = office;
  const morningDatabaseBytes = await databaseBytes(site);
  const [start, dayMs] = [Date.now(), options.minutes * MINUTE_MS];
  const endsAt = start + dayMs;

  async function bothHalves(): Promise<Pick<Day, "faults" | "secondHalf">> {
    const faults = await causeFaults(site, options.seed, dayMs);
    await sleepUntil(start + dayMs / 2);
    return { faults, secondHalf: await measureUntil(endsAt, office) };
  }

  const [halves, minutes] = await Promise.all([
    bothHalves(),
    sampleMinutes(office, people, start),
    sendFromOutside(site.services.store.lmtpPort, options, endsAt),
    ...people.map((person) => person.work(endsAt)),
  ]);
  return { start, morningDatabaseBytes, minutes, ...halves };
}

async function measureUntil(endsAt: number, { site, journal }: Office): Promise<SecondHalf> {
  const [start, before] = [Date.now(), processorTimes(site)];
  journal.takeDurations();
  await sleepUntil(endsAt);
  return {
    start,
    end: Date.now(),
    durations: journal.takeDurations(),
    processorMs: Object.entries(processorTimes(site)).map(([name, ms]) => [
      name,
      ms - (before[name] ?? 0),
    ]),
  };
}

function sleepUntil(time: number): Promise<void> {
  return sleep(Math.max(0, time - Date.now()));
}
