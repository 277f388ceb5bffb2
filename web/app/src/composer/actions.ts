// What the composer's buttons do. Each throws a message for the person.

import { PosternError, type Draft, type Editor, type Upload } from "postern-client";
import { accepted, mutate } from "../api/client";
import { appSettings } from "../preferences/app-settings";
import type { StartedFragment } from "../generated/graphql";
import { DeleteDraft, Detach, RestoreDraft, SendAtOnce, UndoSend } from "./operations";
import { withoutPicture } from "./pictures";
import { htmlToText, textToHtml } from "./text";

async function saved(editor: Editor): Promise<Draft> {
  if (!(await editor.flush())) throw new Error("Your latest changes must be saved first.");
  return editor.state.draft;
}

export function idOf(payload: StartedFragment): string {
  const { draft } = accepted(payload);
  if (!draft) throw new Error("No draft was made.");
  return draft.id;
}

export function switchFormat(editor: Editor): void {
  const { body, bodyIsPlain } = editor.state.content;
  const text = bodyIsPlain ? body : htmlToText(body);
  const losesNothing = bodyIsPlain || textToHtml(text) === body;
  if (!losesNothing && !confirm("Plain text has no formatting or pictures. Go on?")) return;
  editor.edit({ bodyIsPlain: !bodyIsPlain, body: bodyIsPlain ? textToHtml(text) : text });
}

export async function send(editor: Editor): Promise<void> {
  const failed = editor.state.uploads.find(({ error }) => error);
  if (failed) throw new Error(`The mail was not sent, as ${failed.name} is missing. Try it again, or leave it out.`);
  try {
    await editor.send({ delaySeconds: appSettings().undoSeconds });
  } catch (error) {
    // The person's own doing needs no message.
    if (!(error instanceof PosternError && error.code === "CANCELLED")) throw error;
  }
}

export function attach(editor: Editor, file: File): void {
  // A failure shows among the editor's uploads.
  editor.attach(file).catch(() => undefined);
}

export function cancelUpload(editor: Editor, { cancel, contentId }: Upload): void {
  cancel();
  const { body, bodyIsPlain } = editor.state.content;
  if (contentId && !bodyIsPlain) editor.edit({ body: withoutPicture(body, contentId) });
}

export async function undoSend(editor: Editor): Promise<void> {
  accepted((await mutate(UndoSend, { id: editor.state.draft.id })).draftCancelSend);
  await editor.refresh();
}

/** The time of a send cannot be changed, so it is taken back and made anew. */
export async function sendNow(editor: Editor): Promise<void> {
  const { draft } = accepted((await mutate(UndoSend, { id: editor.state.draft.id })).draftCancelSend);
  if (draft) accepted((await mutate(SendAtOnce, { id: draft.id, revision: draft.revision })).draftSend);
  await editor.refresh();
}

/** Saves first, so that what the restore replaces is in the history too. */
export async function restore(editor: Editor, revision: number): Promise<void> {
  const { id } = await saved(editor);
  accepted((await mutate(RestoreDraft, { id, revision })).draftRestore);
  await editor.refresh();
}

export async function remove(editor: Editor): Promise<void> {
  for (const upload of editor.state.uploads) cancelUpload(editor, upload);
  const { id } = await saved(editor);
  accepted((await mutate(DeleteDraft, { id })).draftDelete);
  await editor.refresh();
}

export async function detach(editor: Editor, attachmentId: string): Promise<void> {
  accepted((await mutate(Detach, { id: editor.state.draft.id, attachmentId })).draftRemoveAttachment);
  await editor.refresh();
}
