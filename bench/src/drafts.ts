import type { Database } from "./postgres.js";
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
