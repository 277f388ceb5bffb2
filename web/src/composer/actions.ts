// What the composer's buttons do. Each throws a message for the person.

import type { Draft, Editor } from "postern-client";
import { accepted, mutate, postern } from "../api/client";
import { config } from "../config";
import type { StartedFragment } from "../generated/graphql";
import { report } from "../ui/Snackbar";
import { DeleteDraft, Detach, RestoreDraft, SendAtOnce, StartDraft, UndoSend } from "./operations";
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

/** For text that its own draft does not take, as that was changed, sent or deleted elsewhere. */
export async function saveAsNew(editor: Editor): Promise<string> {
  const { content, draft } = editor.state;
  const input = { ...content, inReplyTo: draft.inReplyTo, references: draft.references };
  const id = idOf((await mutate(StartDraft, { input })).draftCreate);
  const copy = await postern.drafts.open(id);
  for (const { url, fileName, contentType: type, contentId } of draft.attachments) {
    try {
      const response = await postern.fetch(url);
      if (!response.ok) throw new Error(response.statusText);
      const made = await copy.attach(new File([await response.blob()], fileName, { type }), {
        inline: Boolean(contentId),
      });
      if (contentId) copy.edit({ body: copy.state.content.body.replaceAll(contentId, made.contentId ?? "") });
    } catch {
      report({ text: `${fileName} could not be copied. Attach it again.`, failed: true });
    }
  }
  copy.close();
  editor.resolve("theirs");
  return id;
}

export function switchFormat(editor: Editor): void {
  const { body, bodyIsPlain } = editor.state.content;
  const text = bodyIsPlain ? body : htmlToText(body);
  const losesNothing = bodyIsPlain || textToHtml(text) === body;
  if (!losesNothing && !confirm("Plain text has no formatting or pictures. Go on?")) return;
  editor.edit({ bodyIsPlain: !bodyIsPlain, body: bodyIsPlain ? textToHtml(text) : text });
}

export async function send(editor: Editor): Promise<void> {
  const { draft, content } = editor.state;
  // A picture that was deleted from the text would go out as an attachment. It is kept until now for Ctrl+Z.
  const unused = draft.attachments.filter(
    ({ id, contentId }) =>
      contentId && !content.bodyIsPlain && !content.body.includes(contentId) && !content.body.includes(id),
  );
  if (unused.length) await saved(editor);
  if (editor.state.content.body === content.body) for (const { id } of unused) await detach(editor, id);
  if (editor.state.content.body !== content.body) {
    throw new Error("The draft has just changed in another window. Check it, then send again.");
  }
  await editor.send({ delaySeconds: Math.round(config.undoSeconds) });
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
  const { id } = await saved(editor);
  accepted((await mutate(DeleteDraft, { id })).draftDelete);
  await editor.refresh();
}

export async function detach(editor: Editor, attachmentId: string): Promise<void> {
  accepted((await mutate(Detach, { id: editor.state.draft.id, attachmentId })).draftRemoveAttachment);
  await editor.refresh();
}
