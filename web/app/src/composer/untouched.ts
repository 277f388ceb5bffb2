// A draft that the person starts and leaves without a change is deleted. If they go back to it, it is restored.

import type { EditorState } from "postern-client";
import { accepted, ask, mutate, postern } from "../api/client";
import { removeAtOnce } from "../history/removed";
import { isOnScreen } from "./on-screen";
import { DeleteDraft, LastRevision, RestoreDraft } from "./operations";

/** Those that a closed page has left to the next one. It holds ids and numbers only. */
const LEFT = "postern.untouched";

/** The revision at which each was handed to the person. */
const untouched = new Map<string, number>();
const discarded = new Map<string, number>();
let queue: Promise<unknown> = Promise.resolve();

/** One at a time, so that a restore never overtakes its deletion. */
function enqueue(work: () => Promise<void>): Promise<void> {
  const done = queue.then(work);
  queue = done.catch(() => undefined);
  return done;
}

function takeOver(): void {
  try {
    const left = JSON.parse(localStorage.getItem(LEFT) ?? "[]") as [string, number][];
    for (const [id, revision] of left) untouched.set(id, revision);
    localStorage.removeItem(LEFT);
  } catch {
    // Without storage, nothing was left.
  }
}

addEventListener("pagehide", () => {
  takeOver();
  forgetTouched();
  try {
    if (untouched.size) localStorage.setItem(LEFT, JSON.stringify([...untouched]));
  } catch {
    // The empty draft then stays.
  }
});

export function noteUntouched(id: string, revision: number): void {
  untouched.set(id, revision);
}

/** An editor is not opened for this, as it would take over the text that a closed tab has left unsaved. */
function forgetTouched(): void {
  for (const [id, revision] of untouched) {
    const state = postern.drafts.peek(id)?.state;
    if (state && (hasWork(state) || state.draft.revision !== revision)) untouched.delete(id);
  }
}

function hasWork({ status, typed, uploads, sending }: EditorState): boolean {
  return status !== "saved" || sending || uploads.length > 0 || Object.values(typed).some(Boolean);
}

async function discard(id: string): Promise<void> {
  const revision = untouched.get(id);
  if (isOnScreen(id) || revision === undefined) return;
  await removeAtOnce(id, async () => {
    // Another window may have written in it.
    if ((await ask(LastRevision, { id })).history?.lastModified.number !== revision) return undefined;
    accepted((await mutate(DeleteDraft, { id })).draftDelete);
    discarded.set(id, revision);
    return revision;
  }).finally(() => untouched.delete(id));
}

/** Deletes all that are not on the screen. Where that fails the draft stays, which is no news to the person. */
export function discardUntouched(): void {
  takeOver();
  forgetTouched();
  for (const id of untouched.keys()) void enqueue(() => discard(id)).catch(() => undefined);
}

/** Call it before opening a draft. */
export async function undoDiscard(id: string): Promise<void> {
  if (!untouched.has(id) && !discarded.has(id)) return;
  await enqueue(async () => {
    const revision = discarded.get(id);
    if (revision === undefined) return;
    discarded.delete(id);
    // If it has been brought back meanwhile, it may hold new words.
    const last = (await ask(LastRevision, { id })).history?.lastModified;
    if (last?.operation !== "DELETE" || last.number !== revision + 1) return;
    const { draft } = accepted((await mutate(RestoreDraft, { id, revision })).draftRestore);
    if (draft) untouched.set(id, draft.revision);
    await postern.drafts.peek(id)?.refresh();
  });
}
