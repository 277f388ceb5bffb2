// The autosave, without a transaction: one statement checks the caller and reads, and one writes all
// four rows if the user's change counter has not moved since.

import type { MercuriusContext } from "mercurius";

import { type Caller, DISPLAY_NAME } from "./caller.js";
import { prepared } from "./database.js";
import { delta, isStoredWhole } from "./revision.js";
import { signal } from "./signals.js";
import { digest, MAY_ENTER } from "./tokens.js";

interface Save {
  id: string;
  baseRevision: number;
  input: { editor: { id: string; sequence: number }; body: string };
}

interface Payload {
  draft: { id: string; revision: number; updatedAt: string } | null;
  userErrors: { code: string; message: string }[];
}

interface Stored {
  author: string;
  storedBytes: string;
  changeSeq: string;
  status: string;
  revision: number;
  updatedAt: string;
  body: string;
  recentSaves: RecentSave[] | null;
}

interface RecentSave {
  key: string;
  sequence: number;
  revision: number;
  delta: null;
}

const BODY_BYTES = 2 ** 20;
const USER_BYTES = 2 ** 30;
const EXCERPT_CHARS = 200;

const read = prepared<Stored>(
  "read",
  `SELECT ${DISPLAY_NAME} || coalesce(' <' || email || '>', '') AS author, stored_bytes AS "storedBytes",
     users.change_seq AS "changeSeq", drafts.status, drafts.revision, drafts.updated_at AS "updatedAt", drafts.body,
     drafts.recent_saves AS "recentSaves"
   FROM users JOIN drafts ON drafts.user_id = users.id
   WHERE ${MAY_ENTER} AND drafts.id = $5 AND drafts.deleted_at IS NULL`,
);
const readSnapshot = prepared(
  "snapshot",
  `SELECT id, json_build_object('id', identity_id) AS identity, status, subject, body_is_plain AS "bodyIsPlain",
     participants, attachments, send_at AS "sendAt", sent_at AS "sentAt", importance_level AS "importanceLevel",
     discussion_id AS "discussionId", message_id AS "messageId", in_reply_to AS "inReplyTo",
     reference_ids AS "references", created_at AS "createdAt"
   FROM drafts WHERE user_id = $1 AND id = $2`,
);
const write = prepared(
  "write",
  `WITH counter AS (
     UPDATE users SET change_seq = change_seq + 1, stored_bytes = stored_bytes + octet_length($7::text)
     WHERE id = $1 AND change_seq = $9 RETURNING change_seq
   ), draft AS (
     UPDATE drafts SET revision = $3, updated_at = $4, body = $5, excerpt = $6, recent_saves = $10,
       change_seq = counter.change_seq
     FROM counter WHERE user_id = $1 AND id = $2::uuid
   ), revision AS (
     INSERT INTO revisions (user_id, object_id, number, object_type, operation, mailbox, author, created_at, content)
     SELECT $1, $2::uuid::text, $3, 'DRAFT', 'APPEND', 'Drafts', $8, $4, $7 FROM counter
   )
   INSERT INTO changes (user_id, seq, kind, object_type, object_id, created_at)
   SELECT $1, change_seq, 'UPDATED', 'DRAFT', $2::uuid::text, $4 FROM counter RETURNING seq`,
);

export async function draftUpdate(
  _: unknown,
  save: Save,
  { caller }: MercuriusContext,
): Promise<Payload> {
  if (Buffer.byteLength(save.input.body) > BODY_BYTES)
    return refused("TOO_LARGE", "The body is too long.");
  const payload = await update(caller, save);
  if (!payload) {
    // Tells a refused caller from a missing draft, off the usual path.
    await caller.user();
    return refused("NOT_FOUND", "You have no such draft.");
  }
  if (payload.draft) signal(caller.id);
  return payload;
}

async function update(caller: Caller, save: Save): Promise<Payload | undefined> {
  const { id, baseRevision, input } = save;
  const [stored] = await read([...caller.session, id]);
  if (!stored) return undefined;
  if (stored.status !== "EDITING" && stored.status !== "FAILED")
    return refused("WRONG_STATE", "It has left Drafts.");
  const { sequence } = input.editor;
  const key = digest(input.editor.id).slice(0, 16);
  const recent = stored.recentSaves ?? [];
  const isLate = recent.some((last) => last.key === key && last.sequence >= sequence);
  if (!isLate && stored.revision !== baseRevision)
    return refused("CONFLICT", "Load the draft again.");
  if (isLate || stored.body === input.body) {
    return {
      draft: { id, revision: stored.revision, updatedAt: stored.updatedAt },
      userErrors: [],
    };
  }

  const revision = stored.revision + 1;
  const content = isStoredWhole(revision)
    ? JSON.stringify({
        whole: { ...(await readSnapshot([caller.id, id]))[0], body: input.body },
      })
    : delta(stored.body, input.body);
  if (Number(stored.storedBytes) + Buffer.byteLength(content) > USER_BYTES) {
    return refused("TOO_LARGE", "Your storage is full.");
  }
  const updatedAt = new Date().toISOString();
  const row = [caller.id, id, revision, updatedAt, input.body, excerpt(input.body)];
  const saves = [
    ...recent.filter((last) => last.key !== key),
    { key, sequence, revision, delta: null },
  ];
  const written = await write([
    ...row,
    content,
    stored.author,
    stored.changeSeq,
    JSON.stringify(saves),
  ]);
  if (written.length === 0) return update(caller, save);
  return { draft: { id, revision, updatedAt }, userErrors: [] };
}

function excerpt(body: string): string {
  let text = "";
  for (const [word] of body.matchAll(/\S+/g)) {
    text += text ? ` ${word}` : word;
    // A character is at most two units long.
    if (text.length >= 2 * EXCERPT_CHARS) break;
  }
  return Array.from(text).slice(0, EXCERPT_CHARS).join("");
}

function refused(code: string, message: string): Payload {
  return { draft: null, userErrors: [{ code, message }] };
}
