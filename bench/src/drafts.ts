import type { Database } from "./postgres.js";
import type { Rig } from "./rig.js";
import type { Server } from "./servers.js";
import { EVERYONE, userId } from "./users.js";

export interface OpenDraft {
  user: number;
  id: string;
  revision: number;
  body: string;
}

/** The draft that each user is writing: their newest, which is about 5 KB long. */
export function openDrafts(database: Database, users: number[] = EVERYONE): Promise<OpenDraft[]> {
  const sql = `SELECT number AS "user", newest.* FROM unnest($1::int[], $2::text[]) AS owners (number, id),
    LATERAL (SELECT id, revision, body FROM drafts WHERE user_id = owners.id ORDER BY change_seq DESC LIMIT 1) AS newest
    ORDER BY number`;
  return database.rows<OpenDraft>(sql, users, users.map(userId));
}

/** The same, through the API. */
export async function askOpenDrafts(rig: Rig, server: Server): Promise<OpenDraft[]> {
  const found = [];
  for (const user of EVERYONE) {
    const { drafts } = await server.ask<{ drafts: { nodes: [Omit<OpenDraft, "user">] } }>(
      rig.issuer.token(user),
      "{ drafts(first: 1) { nodes { id revision body } } }",
    );
    found.push({ user, ...drafts.nodes[0] });
  }
  return found;
}

/** The variables of a save. Each draft is open in one window, as in load/save.lua. */
export function saveOf(id: string, base: number, body: string, window = "window"): object {
  return { id, base, input: { editor: { id: `${window}-${id}`, sequence: base }, body } };
}
