// What the composer's buttons do. Each throws a message for the person.

import { accepted, client, mutate } from "../api/client";
import { fetchSignedIn } from "../api/http";
import { differs, participantsOf } from "../autosave/content";
import type { Editor } from "../autosave/editor";
import { config } from "../config";
import type { DraftCreateInput, OpenedFragment as Draft } from "../generated/graphql";
import { DeleteDraft, Detach, OpenDraft, RestoreDraft, SendDraft, StartDraft, UndoSend } from "./operations";

type Payload = { draft: Draft | null; userErrors: { message: string }[] };

function take(editor: Editor, payload: Payload): void {
  if (payload.draft) editor.receive(payload.draft);
  accepted(payload);
}

async function saved(editor: Editor): Promise<Draft> {
  if (!(await editor.flush())) throw new Error("Your latest changes must be saved first.");
  return editor.state.draft;
}

export async function start(input: DraftCreateInput): Promise<string> {
  const { draft } = accepted((await mutate(StartDraft, { input })).draftCreate);
  if (!draft) throw new Error("No draft was made.");
  return draft.id;
}

/** For text that its own draft no longer takes, as that was sent or deleted elsewhere. */
export async function saveAsNew(editor: Editor): Promise<string> {
  const { content, draft } = editor.state;
  const { identityId, subject, body } = content;
  const participants = participantsOf(content, draft);
  const id = await start({ identityId, subject, body, participants, bodyIsPlain: draft.bodyIsPlain });
  editor.discard();
  return id;
}

export async function send(editor: Editor): Promise<void> {
  const seen = editor.state.content;
  const { id, revision } = await saved(editor);
  if (differs(seen, editor.state.content)) {
    throw new Error("The draft has just changed in another window. Check it, then send again.");
  }
  const delaySeconds = Math.round(config.undoSeconds);
  take(editor, (await mutate(SendDraft, { id, revision, delaySeconds })).draftSend);
}

export async function undoSend(editor: Editor): Promise<void> {
  take(editor, (await mutate(UndoSend, { id: editor.state.draft.id })).draftCancelSend);
}

/** The time of a send cannot be changed, so it is taken back and made anew. */
export async function sendNow(editor: Editor): Promise<void> {
  const { draft } = accepted((await mutate(UndoSend, { id: editor.state.draft.id })).draftCancelSend);
  if (draft) take(editor, (await mutate(SendDraft, { id: draft.id, revision: draft.revision })).draftSend);
}

/** Saves first, so that what the restore replaces is in the history too. */
export async function restore(editor: Editor, revision: number): Promise<void> {
  const { id } = await saved(editor);
  take(editor, (await mutate(RestoreDraft, { id, revision })).draftRestore);
}

export async function remove(editor: Editor): Promise<void> {
  const { id } = await saved(editor);
  accepted((await mutate(DeleteDraft, { id })).draftDelete);
}

async function succeeded(request: Promise<Response>, fileName: string): Promise<Response> {
  const response = await request.catch(() => undefined);
  if (response?.ok) return response;
  const reply = (await response?.json().catch(() => undefined)) as
    { errors?: { message: string }[] } | undefined;
  throw new Error(`${fileName}: ${reply?.errors?.[0]?.message ?? "The transfer failed."}`);
}

export async function attach(editor: Editor, files: File[]): Promise<void> {
  const { id, uploadUrl } = editor.state.draft;
  for (const file of files) {
    const body = new FormData();
    body.append("attachment", file);
    await succeeded(fetchSignedIn(uploadUrl, { method: "POST", body }), file.name);
  }
  // An upload makes a revision, which a send straight after it has to name.
  const { data } = await client.query(OpenDraft, { id });
  if (data?.draft) editor.receive(data.draft);
}

export async function detach(editor: Editor, attachmentId: string): Promise<void> {
  take(editor, (await mutate(Detach, { id: editor.state.draft.id, attachmentId })).draftRemoveAttachment);
}

/** A plain link would not carry the token. */
export async function download({ url, fileName }: Draft["attachments"][number]): Promise<void> {
  const bytes = await (await succeeded(fetchSignedIn(url), fileName)).blob();
  const link = document.createElement("a");
  // Without its own type, an HTML file cannot be opened as a page of this origin.
  link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
