import { Clock, History, Paperclip, Send, Trash2 } from "lucide-react";
import type { Editor, EditorState } from "postern-client";
import { useRef, useState, type DragEvent, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { reload } from "../api/feed";
import { HistoryPanel } from "../history/HistoryPanel";
import { explain } from "../i18n/explain";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";
import { Back } from "../ui/Back";
import { FileButton } from "../ui/FileButton";
import { IconButton } from "../ui/IconButton";
import { attemptOnce, report } from "../ui/Snackbar";
import { useAction } from "../ui/use-action";
import { attach, nameOfUpload, remove, restore, switchFormat } from "./actions";
import { Attachments } from "./Attachments";
import { Conflict } from "./Conflict";
import { Fields } from "./Fields";
import { isOnScreen } from "./on-screen";
import { fieldsOfDraft } from "./revision-fields";
import { SaveFailure, SaveStatus } from "./SaveStatus";
import { reportScheduled, reschedule, send } from "./sending";
import { SendLater } from "./SendLater";
import { SendProgress } from "./SendProgress";

export function Composer({ editor, state, back }: { editor: Editor; state: EditorState; back: string }): ReactElement {
  const { draft, uploads, sending } = state;
  const { t } = useTranslation("composer");
  const me = useMe();
  const [, navigate] = useLocation();
  const action = useAction(() => reload("DRAFT"));
  const [asksTime, setAsksTime] = useState(false);
  const [showHistory, setShowHistory] = useState(false);
  const historyButton = useRef<HTMLButtonElement>(null);

  const editable = draft.status === "EDITING" || draft.status === "FAILED";
  const onItsWay = draft.status === "SCHEDULED" || draft.status === "SENDING";
  const busy = action.busy || sending;
  const awaited = sending ? uploads.map(nameOfUpload) : [];

  async function sendAt(at?: Date): Promise<void> {
    try {
      if (!(await send(editor, at)) || !at) return;
      reportScheduled(draft.id, at);
      if (isOnScreen(draft.id)) navigate(back, { replace: true });
    } catch (error) {
      if (isOnScreen(draft.id)) throw error;
      // The person has moved on while the send waited for a file.
      const link = { to: `/drafts/${draft.id}`, label: t("outgoing.open") };
      report({ text: t("send.stillInDrafts", { why: explain(error) }), failed: true, link });
    }
  }
  const onSend = (): void => (editable && !busy ? action.run(sendAt) : undefined);
  const attachAll = (files: Iterable<File>): void => [...files].forEach((file) => attach(editor, file));
  function onFiles(event: DragEvent): void {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    if (event.type === "drop" && editable) attachAll(event.dataTransfer.files);
  }

  return (
    <div className="workspace">
      <section
        className="composer"
        aria-label={t("title")}
        onDragOver={onFiles}
        onDrop={onFiles}
        onKeyDown={(event) => {
          if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
          event.preventDefault();
          onSend();
        }}
      >
        <header className="toolbar">
          <Back to={back} />
          <SaveStatus state={state} />
          <button
            className="quiet"
            ref={historyButton}
            aria-expanded={showHistory}
            onClick={() => setShowHistory(!showHistory)}
          >
            <History /> {t("history")}
          </button>
          <IconButton
            icon={Trash2}
            label={t("delete")}
            disabled={busy || onItsWay}
            onClick={() => attemptOnce(`delete ${draft.id}`, () => remove(editor).finally(() => reload("DRAFT")))}
          />
        </header>
        <SaveFailure editor={editor} state={state} />
        {state.status === "conflict" && <Conflict editor={editor} state={state} />}
        <Fields editor={editor} state={state} readOnly={!editable || busy} />
        <Attachments editor={editor} state={state} removable={editable} />
        <Alert>{action.failure}</Alert>
        {awaited.length > 0 && (
          <div className="progress">
            <p role="status">{t("send.waiting", { names: awaited })}</p>
            <button onClick={() => editor.stopWaiting()}>{t("send.notYet")}</button>
          </div>
        )}
        <SendProgress editor={editor} draft={draft} action={action} onChangeTime={() => setAsksTime(true)} />
        {editable && (
          <footer className="toolbar">
            {/* It keeps the focus through a refusal, and gets it back from Undo. */}
            <button className="primary" aria-disabled={busy} autoFocus={action.busy} onClick={onSend}>
              <Send /> {t("send.send")}
            </button>
            <IconButton icon={Clock} label={t("later.title")} disabled={busy} onClick={() => setAsksTime(true)} />
            <FileButton onChoose={attachAll}>
              <Paperclip /> {t("files.attach")}
            </FileButton>
            <button className="quiet last" disabled={busy || uploads.length > 0} onClick={() => switchFormat(editor)}>
              {t(state.content.bodyIsPlain ? "format.useRich" : "format.usePlain")}
            </button>
          </footer>
        )}
      </section>
      {/* Outside the section, whose Ctrl+Enter would send at once. */}
      {asksTime && (
        <SendLater
          current={onItsWay ? draft.sendAt : undefined}
          onChoose={(at) => action.run(() => (onItsWay ? reschedule(editor, at) : sendAt(at)))}
          onClose={() => setAsksTime(false)}
        />
      )}
      {showHistory && (
        <HistoryPanel
          object={draft}
          groupsSaves
          fieldsOf={(snapshot) => fieldsOfDraft(snapshot, me)}
          onRestore={editable ? (revision) => restore(editor, revision) : undefined}
          onClose={() => {
            setShowHistory(false);
            historyButton.current?.focus();
          }}
        />
      )}
    </div>
  );
}
