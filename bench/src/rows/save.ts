// Autosaves, alone and in a session. Each server has a copy of the data, so that none inherits
// another's dead rows.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

import { checkHistory, checkSameRows, saveSample } from "../checks/save.js";
import { askOpenDrafts, type OpenDraft, openDrafts } from "../drafts.js";
import { HOME_BODY, SAVE } from "../files.js";
import type { Database } from "../postgres.js";
import type { Rig } from "../rig.js";
import { alternate, type Contestant, type Series, underLoad } from "../rounds.js";
import { copyOf } from "../seed/copies.js";
import { seededSqlite } from "../seed/sqlite.js";
import { seeded, USUAL } from "../seed/templates.js";
import { type Server, startMercurius, startPostern } from "../servers.js";
import { until } from "../wait.js";
import { CONNECTIONS, wrk } from "../wrk.js";

export interface SaveResults {
  postern?: Series;
  mercurius?: Series;
  sqlite?: Series;
}

type Work = "save" | "session";

const QUIET_MS = 200;
const BUSY = `SELECT count(*)::int FROM pg_stat_activity
  WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()
    AND xact_start IS NOT NULL`;

export async function measureSave(rig: Rig, work: Work): Promise<SaveResults> {
  const { rows, peers } = rig.options;
  const withSqlite = work === "save" && rows.includes("sqlite");
  if (!rows.includes(work) && !withSqlite) return {};
  const template = await seeded(rig, USUAL);
  await using sqlite = withSqlite
    ? await startPostern(rig, await seededSqlite(rig, template), "Postern on SQLite")
    : undefined;
  await using ours = await copyOf(rig, template);
  await using theirs =
    peers && rows.includes(work) ? await copyOf(rig, template) : undefined;
  await using postern = await startPostern(rig, ours);
  await using mercurius = theirs && (await startMercurius(rig, theirs));

  await checkHistory(rig, postern, await saveSample(rig, postern, ours));
  if (theirs && mercurius) {
    const saved = await saveSample(rig, mercurius, theirs);
    await checkSameRows(ours, theirs);
    await using reader = await startPostern(rig, theirs, "Postern, on the peer's rows");
    await checkHistory(rig, reader, saved);
  }
  // In this order, each runs next to the one that it is compared with.
  const contestants = [
    sqlite && saving(rig, work, sqlite, () => askOpenDrafts(rig, sqlite)),
    saving(rig, work, postern, () => settledDrafts(ours)),
    theirs && mercurius && saving(rig, work, mercurius, () => settledDrafts(theirs)),
  ];
  await alternate(
    rig.options.rounds,
    work,
    contestants.filter((one) => one !== undefined),
  );
  const [onSqlite, onPostgres, peer] = contestants.map((contestant) => contestant?.series);
  return { postern: onPostgres, mercurius: peer, sqlite: onSqlite };
}

function saving(
  rig: Rig,
  work: Work,
  server: Server,
  read: () => Promise<OpenDraft[]>,
): Contestant {
  const [home, requests] = work === "session" ? [[HOME_BODY], 2] : [[], 1];
  let drafts: OpenDraft[] | undefined;
  return underLoad(rig, server, async (seconds) => {
    const before = drafts ?? (await read());
    const records = before.map(({ user, id, revision, body }) => {
      return [rig.issuer.token(user), id, revision, JSON.stringify(body).slice(1, -1)];
    });
    const round = await wrk(server, seconds, "save", records, JSON.stringify(SAVE), ...home);
    // Saves that were on their way when the round ended are written but not counted.
    await sleep(QUIET_MS);
    drafts = await read();
    const [written, acknowledged] = [
      revisions(drafts) - revisions(before),
      round.replies / requests,
    ];
    assert(
      written >= acknowledged && written <= acknowledged + 2 * CONNECTIONS,
      `${acknowledged} saves were acknowledged, and ${written} revisions written`,
    );
    const cost = { server: round.cost.server * requests, machine: round.cost.machine * requests };
    return { ...round, perSecond: round.perSecond / requests, cost };
  });
}

async function settledDrafts(database: Database): Promise<OpenDraft[]> {
  await until("the last saves", 30, async () => (await database.value(BUSY)) === 0);
  return openDrafts(database);
}

function revisions(drafts: OpenDraft[]): number {
  return drafts.reduce((sum, draft) => sum + draft.revision, 0);
}
