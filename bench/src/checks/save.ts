// The same saves must leave the same rows, whichever server made them.

import assert from "node:assert/strict";

import { openDrafts, saveOf } from "../drafts.js";
import { SAVE } from "../files.js";
import type { Database } from "../postgres.js";
import type { Rig } from "../rig.js";
import { Writer } from "../seed/text.js";
import type { Server } from "../servers.js";
import { userId, USERS } from "../users.js";
import { until } from "../wait.js";
import { checkRefusals, REFUSED_USER } from "./refusals.js";

const SAMPLE = [1, 500, USERS];
/** Past revision 65, which is stored whole. */
const SAVES = 66;
const TABLES = { users: "id", drafts: "user_id", revisions: "user_id", changes: "user_id" };
const SNAPSHOT =
  "query ($id: ID!, $number: Int!) { history(id: $id) { revision(number: $number) { snapshot } } }";

export interface Saved {
  user: number;
  id: string;
  number: number;
  body: string;
}

/** Makes a fixed series of saves, of which the other nodes must hear. */
export async function saveSample(rig: Rig, server: Server, database: Database): Promise<Saved[]> {
  for (const { id, revision, body } of await openDrafts(database, [REFUSED_USER])) {
    await checkRefusals(rig, server, database, SAVE, saveOf(id, revision, body, "another"));
  }

  let heard = "";
  database.client.on("notification", ({ payload = "" }) => (heard += `${payload}\n`));
  await database.rows("LISTEN postern");
  const saved: Saved[] = [];
  for (const { user, id, revision, body: first } of await openDrafts(database, SAMPLE)) {
    const writer = new Writer(user);
    const lines = first.split("\n");
    for (let base = revision; base < revision + SAVES; base++) {
      // Offsets count bytes, so characters of several bytes must come before and inside an edit.
      lines[writer.below(lines.length)] = `${base % 2 === 0 ? "🎉" : "🎈"} ${writer.line()}`;
      const body = lines.join("\n");
      await server.ask(rig.issuer.token(user), SAVE, saveOf(id, base, body));
      saved.push({ user, id, number: base + 1, body });
    }
  }
  await until(`a NOTIFY from ${server.name}`, 10, () =>
    SAMPLE.every((user) => heard.includes(`user:${userId(user)}`)),
  );
  await database.rows("UNLISTEN postern");
  return saved;
}

export async function checkSameRows(ours: Database, theirs: Database): Promise<void> {
  for (const [table, owner] of Object.entries(TABLES)) {
    // Only the times may differ. Content is compared as JSON, where the order of keys is free.
    const content = table === "revisions" ? "|| jsonb_build_object('content', content::jsonb)" : "";
    const sql = `SELECT to_jsonb(t) - 'created_at' - 'updated_at' ${content} AS row
      FROM ${table} t WHERE ${owner} = ANY($1) ORDER BY 1`;
    assert.deepEqual(
      await theirs.rows(sql, SAMPLE.map(userId)),
      await ours.rows(sql, SAMPLE.map(userId)),
    );
  }
}

export async function checkHistory(rig: Rig, postern: Server, saved: Saved[]): Promise<void> {
  for (const { user, id, number, body } of saved) {
    const { history } = await postern.ask<{
      history: { revision: { snapshot: { body: string } } };
    }>(rig.issuer.token(user), SNAPSHOT, { id, number });
    assert.equal(history.revision.snapshot.body, body);
  }
}
