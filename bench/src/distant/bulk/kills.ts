// A bulk action and its undoing, while the node is killed again and again.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

import { table, whole } from "../../report/table.js";
import { progress } from "../../rig.js";
import { Writer } from "../../seed/text.js";
import { ARCHIVE, STANDARD_FOLDERS } from "../accounts.js";
import { folderPath } from "../checks.js";
import type { Login } from "../dovecot.js";
import { Postern, type Replies } from "../postern.js";
import { orFail, type Rig } from "../rig.js";
import { withMatches } from "./account.js";
import { ARCHIVING, checkDone, follow, hasEnded, readList } from "./action.js";
import {
  addLabels,
  afterMoving,
  checkCensus,
  deliverLateMail,
  placeOf,
  takeCensus,
} from "./witness.js";

/** Of the mails that are archived, so many times fewer go to another account. */
const FEWER_ACROSS = 25;
/** A kill comes up to so long after the request, or after the progress that it waits for. */
const LONGEST_DELAY_MS = 1000;
/** No kill waits for more of the work than this, or the action would often end first. */
const LATEST_SHARE = 0.6;

interface Trial {
  title: string;
  mails: number;
  isAcross: boolean;
}

export async function killsTable(rig: Rig): Promise<string> {
  const { bulk, matches, seed } = rig.options;
  const fewer = Math.ceil(matches / FEWER_ACROSS);
  const trials: Trial[] = [];
  if (bulk.includes("archive-kills"))
    trials.push({ title: `Archive ${whole(matches)}`, mails: matches, isAcross: false });
  if (bulk.includes("transfer-kills"))
    trials.push({ title: `Move ${whole(fewer)} to another account`, mails: fewer, isAcross: true });
  const lines = [];
  for (const trial of trials) {
    const cells = await orFail(`${trial.title}, with kills`, () => moveAndUndo(rig, trial));
    lines.push([trial.title, String(seed), ...(cells ?? ["", "", "FAILED"])]);
  }
  return table(["Work", "Seed", "Killed after so many mails", "And in the undo", "Answer"], lines);
}

async function moveAndUndo(rig: Rig, trial: Trial): Promise<string[]> {
  const { dovecot } = rig;
  const source = await dovecot.copy(withMatches(trial.mails));
  const other = trial.isAcross ? await emptyAccount(rig) : undefined;
  const logins = other ? [source, other] : [source];
  await addLabels(dovecot, source);
  await using postern = await Postern.start(rig.binary, dovecot, source);
  const action = other ? { moveTo: await archiveOf(postern, rig, other) } : ARCHIVING;

  const list = await readList(postern);
  await deliverLateMail(dovecot, source);
  const before = await takeCensus(dovecot, logins);
  const [id, random] = [randomUUID(), new Writer(rig.options.seed)];
  const killing = { postern, trial, random, kills: rig.options.kills };

  const inMove = await withKills(killing, () => postern.ask("Apply", { id, list, action }));
  const moved = afterMoving(before, source, placeOf(other ?? source, ARCHIVE));
  checkCensus(await takeCensus(dovecot, logins), moved);

  const inUndo = await withKills(killing, () => postern.ask("Undo", { id }));
  checkCensus(await takeCensus(dovecot, logins), before);
  return [inMove, inUndo, "Right"];
}

/** Seeded mails have the same Message-IDs in every account. */
function emptyAccount({ dovecot }: Rig): Promise<Login> {
  const folders = new Map(STANDARD_FOLDERS.map((path) => [path, []]));
  return dovecot.copy({ name: "empty", folders });
}

async function archiveOf(postern: Postern, { dovecot }: Rig, login: Login): Promise<string> {
  const identityId = await postern.addAccount(dovecot, login);
  const { identity } = await postern.ask("FirstScreen", { identityId });
  const archive = identity.mailboxes.find((folder) => folderPath(folder) === ARCHIVE);
  assert(archive, "the other account lists no archive");
  return archive.id;
}

interface Killing {
  postern: Postern;
  trial: Trial;
  random: Writer;
  kills: number;
}

/** Says how far the action had come at each kill. */
async function withKills(
  { postern, trial, random, kills }: Killing,
  request: () => Promise<Replies["Apply"]>,
): Promise<string> {
  const moments: string[] = [];
  const kill = async (): Promise<void> => {
    await sleep(random.below(LONGEST_DELAY_MS));
    await postern.killAndRestart();
  };
  // The first kill cuts the request off, and the client repeats it.
  await Promise.all([request().catch(() => undefined), kill()]);
  let { action } = (await request()).started;
  for (;;) {
    moments.push(hasEnded(action) ? "its end" : whole(action.doneCount));
    progress(`${trial.title}: killed after ${moments.join(", ")}`);
    if (moments.length === kills || hasEnded(action)) break;
    const due = random.below((trial.mails * LATEST_SHARE * moments.length) / (kills - 1));
    await follow(postern, action, Math.max(due, action.doneCount + 1));
    await kill();
    action = await follow(postern, action, 0);
  }
  checkDone(await follow(postern, action), trial.mails);
  return moments.join(" · ");
}
