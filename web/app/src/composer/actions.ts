// What the composer's buttons do, other than sending. Each throws a message for the person.

import type { Draft, Editor, Upload } from "postern-client";
import { accepted, mutate, postern } from "../api/client";
import type { StartedFragment } from "../generated/graphql";
import { removeAtOnce } from "../history/removed";
import { textsOf } from "../i18n/language";
import { isRefused } from "./deliveries";
import { CopyDraft, DeleteDraft, Detach, RestoreDraft } from "./operations";
import { withoutPicture } from "./pictures";
import { htmlToText, textToHtml } from "./text";
import { noteUntouched } from "./untouched";

const t = textsOf("composer");

async function saved(editor: Editor): Promise<Draft> {
  if (!(await editor.flush())) throw new Error(t("save.first"));
  return editor.state.draft;
}

export function draftOf(payload: StartedFragment): NonNullable<StartedFragment["draft"]> {
  const { draft } = accepted(payload);
  if (!draft) throw new Error(t("reasons.CLIENT_DRAFT_GONE"));
  return draft;
}

export function switchFormat(editor: Editor): void {
  const { body, bodyIsPlain } = editor.state.content;
  const text = bodyIsPlain ? body : htmlToText(body);
  const losesNothing = bodyIsPlain || textToHtml(text) === body;
  if (!losesNothing && !confirm(t("format.confirmPlain"))) return;
  editor.edit({ bodyIsPlain: !bodyIsPlain, body: bodyIsPlain ? textToHtml(text) : text });
}

export function attach(editor: Editor, file: File): void {
  // A failure shows among the editor's uploads.
  editor.attach(file).catch(() => undefined);
}

export function nameOfUpload({ file }: Upload): string {
  return file?.name ?? t("files.copiedPicture");
}

export function cancelUpload(editor: Editor, { cancel, contentId }: Upload): void {
  cancel();
  const { body, bodyIsPlain } = editor.state.content;
  if (contentId && !bodyIsPlain) editor.edit({ body: withoutPicture(body, contentId) });
}

/** Starts a draft from a sent mail, with its files, and gives its id. */
export async function copy({ state: { draft } }: Editor, recipients: "all" | "refused"): Promise<string> {
  const { id, revision } = draftOf((await mutate(CopyDraft, { id: draft.id })).draftCopy);
  if (recipients === "all") {
    noteUntouched(id, revision);
    return id;
  }
  const editor = await postern.drafts.open(id);
  const { participants } = editor.state.content;
  editor.edit({ participants: participants.filter((one) => one.type === "REPLY_TO" || isRefused(draft, one.address)) });
  if (await editor.flush()) noteUntouched(id, editor.state.draft.revision);
  editor.close();
  return id;
}

/** Saves first, so that what the restore replaces is in the history too. */
export async function restore(editor: Editor, revision: number): Promise<void> {
  const { id } = await saved(editor);
  accepted((await mutate(RestoreDraft, { id, revision })).draftRestore);
  await editor.refresh();
}

export async function remove(editor: Editor): Promise<void> {
  for (const upload of editor.state.uploads) cancelUpload(editor, upload);
  await removeAtOnce(editor.state.draft.id, async () => {
    const { id, revision } = await saved(editor);
    accepted((await mutate(DeleteDraft, { id })).draftDelete);
    return revision;
  });
  await editor.refresh();
}

export async function detach(editor: Editor, attachmentId: string): Promise<void> {
  await removeAtOnce(attachmentId, async () => {
    const { id } = editor.state.draft;
    const { revision } = draftOf((await mutate(Detach, { id, attachmentId })).draftRemoveAttachment);
    return revision - 1;
  });
  await editor.refresh();
}
