// Autosaves. Each server has a copy of the data, so neither inherits the other's dead rows.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

import { checkHistory, checkSameRows, saveSample } from "../checks/save.js";
import { openDrafts } from "../drafts.js";
import { SAVE } from "../files.js";
import type { Database } from "../postgres.js";
import type { Rig } from "../rig.js";
import { alternate, type Contestant, type Series, underLoad } from "../rounds.js";
import { seeded, USUAL } from "../seed/templates.js";
import { type Server, startMercurius, startPostern } from "../servers.js";
import { until } from "../wait.js";
import { CONNECTIONS, wrk } from "../wrk.js";

export interface SaveResults {
  postern?: Series;
  mercurius?: Series;
}

const QUIET_MS = 200;
const BUSY = `SELECT count(*)::int FROM pg_stat_activity
  WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()
    AND xact_start IS NOT NULL`;

export async function measureSave(rig: Rig): Promise<SaveResults> {
  if (!rig.options.rows.includes("save")) return {};
  const template = await seeded(rig, USUAL);
  await using ours = await rig.cluster.scratch(template);
  await using theirs = rig.options.peers ? await rig.cluster.scratch(template) : undefined;
  await using postern = await startPostern(rig, ours);
  await using mercurius = theirs && (await startMercurius(rig, theirs));

  await checkHistory(rig, postern, await saveSample(rig, postern, ours));
  const contestants = [saving(rig, postern, ours)];
  if (theirs && mercurius) {
    const saved = await saveSample(rig, mercurius, theirs);
    await checkSameRows(ours, theirs);
    await using reader = await startPostern(rig, theirs, "Postern, on the peer's rows");
    await checkHistory(rig, reader, saved);
    contestants.push(saving(rig, mercurius, theirs));
  }
  await alternate(rig.options.rounds, "save", contestants);
  return { postern: contestants[0]?.series, mercurius: contestants[1]?.series };
}

function saving(rig: Rig, server: Server, database: Database): Contestant {
  return underLoad(rig, server, async (seconds) => {
    const records = (await openDrafts(database)).map(({ user, id, revision, body }) => {
      return [rig.issuer.token(user), id, revision, JSON.stringify(body).slice(1, -1)];
    });
    const before = await countRevisions(database);
    const round = await wrk(server.url, seconds, "save", records, JSON.stringify(SAVE));
    // Saves that were on their way when the round ended are written but not counted.
    await until("the last saves", 30, async () => {
      await sleep(QUIET_MS);
      return (await database.value(BUSY)) === 0;
    });
    const written = (await countRevisions(database)) - before;
    assert(
      written >= round.replies && written <= round.replies + CONNECTIONS,
      `${round.replies} saves were acknowledged, and ${written} revisions written`,
    );
    return round;
  });
}

function countRevisions(database: Database): Promise<number> {
  return database.value("SELECT count(*)::int FROM revisions");
}
