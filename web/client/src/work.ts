// What a window holds of a draft, and how that is saved.

import { documents } from "./documents.js";
import { PosternError } from "./errors.js";
import { throwUserErrors, type Http } from "./http.js";
import type { Content, Draft, Participant, UserError } from "./types.js";

/** Text in a recipient field that is not a participant yet. */
export type Typed = Partial<Record<Participant["type"], string>>;

/** All that is needed to go on in another page. */
export interface Work {
  editorId: string;
  /** Rises with each edit. */
  sequence: number;
  /** The revision that was last loaded into `content`. */
  baseRevision: number;
  /** `content` as it was last loaded or saved. */
  base: Content;
  content: Content;
  typed: Typed;
  /** Chosen ahead, so that a repeated `saveCopy` makes one draft. */
  copyId: string;
}

export interface Payload {
  draft: Draft | null;
  userErrors: UserError[];
}

export type Side = "MINE" | "THEIRS";

/** With one save at a time, a request that hangs would hold up all later ones. */
const TIMEOUT_MS = 30_000;

export function ask<Data>(http: Http, document: string, variables: Record<string, unknown>): Promise<Data> {
  return http.query(document, variables, AbortSignal.timeout(TIMEOUT_MS));
}

export function workOn(draft: Draft): Work {
  const content = contentOf(draft);
  const start = { sequence: 0, baseRevision: draft.revision, base: content, content, typed: {} };
  return { ...start, editorId: randomId(), copyId: randomId() };
}

export function contentOf({ identity, alias, subject, body, bodyIsPlain, participants }: Draft): Content {
  const named = participants.filter(({ type }) => type !== "FROM");
  return { identityId: identity.id, alias, subject, body, bodyIsPlain, participants: named };
}

export function typedParticipants(typed: Typed): Participant[] {
  const all = Object.entries(typed).map(([type, address]) => ({ type: type as Participant["type"], address }));
  return all.filter(({ address }) => address.trim());
}

/** Makes participants of what is typed, exactly as it stands. */
export function withTyped(work: Work): Work {
  const added = typedParticipants(work.typed);
  if (!added.length) return work;
  const content = { ...work.content, participants: [...work.content.participants, ...added] };
  return { ...work, sequence: work.sequence + 1, content, typed: {} };
}

/** Participants are looked for in the typed text, since the gateway splits a pasted list. */
export function hasNews(seen: Content, stored: Content): boolean {
  const isSeen = ({ type, address }: Participant): boolean =>
    seen.participants.some((one) => one.type === type && one.address.toLowerCase().includes(address.toLowerCase()));
  const fields = ["identityId", "alias", "subject", "body"] as const;
  return fields.some((field) => seen[field] !== stored[field]) || !stored.participants.every(isSeen);
}

export async function save(http: Http, id: string, work: Work, onConflict?: Side): Promise<Payload> {
  const input = { ...work.content, editor: { id: work.editorId, sequence: work.sequence } };
  const variables = { id, baseRevision: work.baseRevision, input, onConflict };
  return (await ask<{ draftUpdate: Payload }>(http, documents.save, variables)).draftUpdate;
}

/** Saves the work as the draft `work.copyId`, with the files and the thread of draft `id`. */
export async function saveCopy(http: Http, id: string, work: Work): Promise<void> {
  const { copyId, content } = work;
  try {
    throwUserErrors((await ask<{ draftCopy: Payload }>(http, documents.copy, { id, newId: copyId })).draftCopy);
  } catch (error) {
    if (!(error instanceof PosternError && error.code === "NOT_FOUND")) throw error;
    // The draft is erased for good, so only the text is left.
    const input = { id: copyId, identityId: content.identityId };
    throwUserErrors((await ask<{ draftCreate: Payload }>(http, documents.create, { input })).draftCreate);
  }
  throwUserErrors(await save(http, copyId, { ...work, baseRevision: 1 }, "MINE"));
}

/** A UUID. `crypto.randomUUID` is missing on pages without HTTPS. */
export function randomId(): string {
  const digit = (): string => ((crypto.getRandomValues(new Uint8Array(1))[0] ?? 0) % 16).toString(16);
  return "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replace(/x/g, digit);
}
