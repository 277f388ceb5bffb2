// What archiving a whole list costs: time beside Dovecot's own, memory, and the first screen meanwhile.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

import { growthBytes, residentBytes } from "../../memory.js";
import { median, megabytes } from "../../report/compare.js";
import { table, whole } from "../../report/table.js";
import { progress } from "../../rig.js";
import { ARCHIVE } from "../accounts.js";
import type { Login } from "../dovecot.js";
import { type Action, Postern } from "../postern.js";
import { orFail, type Rig } from "../rig.js";
import { withMatches } from "./account.js";
import { ARCHIVING, checkDone, follow, readList } from "./action.js";
import {
  afterMoving,
  type Census,
  checkCensus,
  placeOf,
  takeCensus,
  timeOwnMove,
} from "./witness.js";

const SCREEN_PAUSE_MS = 500;
const QUIET_SCREENS = 5;

/** The tenth lies scattered, and the whole in long runs. */
function countsFor(row: Rig["options"]["bulk"][number], { options }: Rig): number[] {
  return options.bulk.includes(row) ? [Math.ceil(options.matches / 10), options.matches] : [];
}

export async function archiveTimeTable(rig: Rig): Promise<string> {
  const lines = [];
  for (const mails of countsFor("archive-time", rig)) {
    const title = `Archive ${whole(mails)}`;
    const cells = await orFail(title, () => race(rig, title, mails));
    lines.push([title, ...(cells ?? ["", "", "", "FAILED"])]);
  }
  return table(
    ["Work", "Postern, median (range)", "One UID MOVE", "Takes as long", "Answer"],
    lines,
  );
}

async function race(rig: Rig, title: string, mails: number): Promise<string[]> {
  const ours = { name: "Postern", times: [] as number[], move: timePostern };
  const theirs = { name: "Dovecot", times: [] as number[], move: timeDovecot };
  for (let round = 0; round < rig.options.bulkRounds; round++) {
    for (const { name, times, move } of round % 2 === 0 ? [theirs, ours] : [ours, theirs]) {
      const ms = await onCopy(rig, mails, (login) => move(rig, login, mails));
      progress(`${title}, ${name}: ${whole(ms)} ms`);
      times.push(ms);
    }
  }
  const ratio = median(ours.times) / median(theirs.times);
  return [withRange(ours.times), withRange(theirs.times), `${ratio.toFixed(2)}×`, "Right"];
}

export async function archiveMemoryTable(rig: Rig): Promise<string> {
  const lines = [];
  for (const mails of countsFor("archive-memory", rig)) {
    const title = `Archive ${whole(mails)}`;
    const cells = await orFail(title, () =>
      onCopy(rig, mails, (login) => watch(rig, login, mails)),
    );
    lines.push([title, ...(cells ?? ["", "", "", "", "", "FAILED"])]);
  }
  const head = ["Memory before", "Peak", "First screen before", "Meanwhile", "Screens"];
  return table(["Work", ...head, "Answer"], lines);
}

/** Gives `archive` a fresh copy of the account, and checks what it has made of it. */
async function onCopy<T>(
  { dovecot, options }: Rig,
  matches: number,
  archive: (login: Login) => Promise<T>,
): Promise<T> {
  const login = await dovecot.copy(withMatches(matches, options.matches));
  const census = (): Promise<Census> => takeCensus(dovecot, [login]);
  const expected = afterMoving(await census(), login, placeOf(login, ARCHIVE));
  const result = await archive(login);
  checkCensus(await census(), expected);
  return result;
}

async function archive(postern: Postern, list: string): Promise<Action> {
  const { started } = await postern.ask("Apply", { id: randomUUID(), list, action: ARCHIVING });
  return follow(postern, started.action);
}

function timeDovecot({ dovecot }: Rig, login: Login): Promise<number> {
  return timeOwnMove(dovecot, login);
}

async function timePostern({ binary, dovecot }: Rig, login: Login, mails: number): Promise<number> {
  await using postern = await Postern.start(binary, dovecot, login);
  const list = await readList(postern);
  const began = performance.now();
  checkDone(await archive(postern, list), mails);
  return performance.now() - began;
}

async function watch({ binary, dovecot }: Rig, login: Login, mails: number): Promise<string[]> {
  await using postern = await Postern.start(binary, dovecot, login);
  const quiet = [];
  while (quiet.length < QUIET_SCREENS) quiet.push(await timeFirstScreen(postern));
  const list = await readList(postern);

  const busy: number[] = [];
  let isRunning = true;
  const read = async (): Promise<void> => {
    while (isRunning) {
      busy.push(await timeFirstScreen(postern));
      await sleep(SCREEN_PAUSE_MS);
    }
  };
  const before = residentBytes(postern.pid);
  const growth = await growthBytes(postern.pid, async () => {
    const archiving = archive(postern, list).finally(() => (isRunning = false));
    const [action] = await Promise.all([archiving, read()]);
    checkDone(action, mails);
  });
  const memory = [before, before + growth].map((bytes) => `${whole(megabytes(bytes))} MB`);
  return [...memory, withRange(quiet), withRange(busy), whole(busy.length), "Right"];
}

/** The mail is on the move, so only the screen's shape can be checked. */
async function timeFirstScreen(postern: Postern): Promise<number> {
  const began = performance.now();
  const { identity, messages } = await postern.ask("FirstScreen");
  const hasMail = messages.nodes.length > 0 || messages.pageInfo.hasNextPage;
  assert(identity.mailboxes.length > 0 && hasMail, "the first screen is empty");
  return performance.now() - began;
}

function withRange(times: number[]): string {
  return `${whole(median(times))} ms (${whole(Math.min(...times))} to ${whole(Math.max(...times))})`;
}
