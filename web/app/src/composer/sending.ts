// Sends a draft, and keeps the person informed once they have gone on to something else.

import { PosternError, type Draft, type Editor } from "postern-client";
import { navigate } from "wouter/use-browser-location";
import { accepted, mutate, postern } from "../api/client";
import { reload } from "../api/feed";
import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { appSettings } from "../preferences/app-settings";
import { offer, report } from "../ui/Snackbar";
import { nameOfUpload } from "./actions";
import { missedBy } from "./deliveries";
import { addressOfDraft, isOnScreen, watchScreen } from "./on-screen";
import { SendAt, UndoSend } from "./operations";

const t = textsOf("composer");

/** Unlike a report, that notice leaves the Undo of what the person did meanwhile in place. */
const NOTICE_MS = 8000;

/** Sent from this page a moment ago, with no outcome yet. */
const followed = new Set<string>();

export function wasJustSent(id: string): boolean {
  return followed.has(id);
}

/** False if the person has stopped it while it waited for a file. */
export async function send(editor: Editor, sendAt?: Date): Promise<boolean> {
  const failed = editor.state.uploads.find(({ error }) => error);
  if (failed) throw new Error(t("send.fileMissing", { name: nameOfUpload(failed) }));
  try {
    await editor.send({ sendAt, delaySeconds: appSettings().undoSeconds });
  } catch (error) {
    if (!(error instanceof PosternError)) throw error;
    if (error.code === "CANCELLED") return false;
    const why = [error, ...(error.reason === "CLIENT_FILE_MISSING" ? [error.cause] : [])];
    throw new Error(why.map(explain).join(" "), { cause: error });
  }
  if (!sendAt) follow(editor.state.draft.id);
  return true;
}

export async function undoSend(id: string): Promise<void> {
  accepted((await mutate(UndoSend, { id })).draftCancelSend);
  await postern.drafts.peek(id)?.refresh();
}

/** The time of a send cannot be changed, so it is taken back and made anew. Without `sendAt` it goes now. */
export async function reschedule(editor: Editor, sendAt?: Date): Promise<void> {
  const { id } = editor.state.draft;
  const { draft } = accepted((await mutate(UndoSend, { id })).draftCancelSend);
  try {
    if (draft) accepted((await mutate(SendAt, { ...draft, sendAt: sendAt?.toISOString() })).draftSend);
  } finally {
    await editor.refresh();
  }
  if (!sendAt) follow(id);
}

async function undoAndOpen(id: string): Promise<void> {
  await undoSend(id);
  reload("DRAFT");
  navigate(addressOfDraft(id));
}

export function reportScheduled(id: string, at: Date): void {
  report({ text: t("later.scheduled", { at }), undo: () => undoAndOpen(id) });
}

function reportOutcome(draft: Draft): void {
  const { id, status } = draft;
  const subject = draft.subject || t("noSubject");
  const names = missedBy(draft).map(({ address }) => address);
  const link = { to: `/${status === "SENT" ? "sent" : "drafts"}/${id}`, label: t("outgoing.open") };
  if (names.length) report({ text: t("outgoing.missed", { subject, names }), failed: true, link });
  else if (status === "SENT") setTimeout(offer({ text: t("outgoing.sent") }), NOTICE_MS);
  else if (status === "FAILED" || status === "UNCONFIRMED") {
    report({ text: t(`outgoing.${status}`, { subject }), failed: true, link });
  }
}

/** While the draft is on the screen, the composer offers Undo and shows the outcome. */
function follow(id: string): void {
  if (followed.has(id)) return;
  followed.add(id);
  postern.drafts.open(id).then(
    (editor) => {
      let withdraw: (() => void) | undefined;
      function update(): void {
        const { draft, deleted } = editor.state;
        if (draft.status === "SCHEDULED" && !deleted && !isOnScreen(id)) {
          const text = t("outgoing.waiting", { subject: draft.subject || t("noSubject") });
          withdraw ??= offer({ text, undo: () => undoAndOpen(id) });
          return;
        }
        withdraw?.();
        withdraw = undefined;
        if (!deleted && (draft.status === "SCHEDULED" || draft.status === "SENDING")) return;
        if (!isOnScreen(id)) reportOutcome(draft);
        for (const stop of stops) stop();
      }
      const stops = [editor.subscribe(update), watchScreen(update), () => followed.delete(id), editor.close];
      update();
    },
    // A failure to send still causes a notification.
    () => followed.delete(id),
  );
}
