import { History, Paperclip, Send, Trash2 } from "lucide-react";
import type { Editor, EditorState } from "postern-client";
import { useEffect, useRef, useState, type DragEvent, type ReactElement } from "react";
import { reloadViews } from "../api/feed";
import { HistoryPanel } from "../history/HistoryPanel";
import { Alert } from "../ui/Alert";
import { Back } from "../ui/Back";
import { FileButton } from "../ui/FileButton";
import { IconButton } from "../ui/IconButton";
import { report } from "../ui/Snackbar";
import { messageOf, useAction } from "../ui/use-action";
import { attach, remove, restore, send, switchFormat } from "./actions";
import { Attachments } from "./Attachments";
import { Conflict } from "./Conflict";
import { Fields } from "./Fields";
import { SaveFailure, SaveStatus } from "./SaveStatus";
import { SendProgress } from "./SendProgress";

export function Composer({ editor, state, back }: { editor: Editor; state: EditorState; back: string }): ReactElement {
  const { draft, uploads, sending } = state;
  const action = useAction(reloadViews);
  const [showHistory, setShowHistory] = useState(false);
  const historyButton = useRef<HTMLButtonElement>(null);
  const isShown = useRef(false);
  useEffect(() => {
    isShown.current = true;
    return () => void (isShown.current = false);
  }, []);

  const editable = draft.status === "EDITING" || draft.status === "FAILED";
  const onItsWay = draft.status === "SCHEDULED" || draft.status === "SENDING";
  const busy = action.busy || sending;
  const awaited = sending ? uploads.map(({ name }) => name).join(", ") : "";

  function onSendFailure(error: unknown): void {
    if (isShown.current) throw error;
    // The person has moved on while the send waited for a file.
    report({ text: `Your mail is still in Drafts. ${messageOf(error)}`, failed: true });
  }
  const onSend = (): void => (editable && !busy ? action.run(() => send(editor).catch(onSendFailure)) : undefined);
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
        aria-label="Draft"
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
            <History /> History
          </button>
          <IconButton
            icon={Trash2}
            label="Delete"
            disabled={busy || onItsWay}
            onClick={() => action.run(() => remove(editor))}
          />
        </header>
        <SaveFailure editor={editor} state={state} />
        {state.status === "conflict" && <Conflict editor={editor} state={state} />}
        <Fields editor={editor} state={state} readOnly={!editable || busy} />
        <Attachments editor={editor} state={state} removable={editable} />
        <Alert>{action.failure}</Alert>
        {awaited && (
          <div className="progress">
            <p role="status">Waiting for {awaited} to upload. Then the mail is sent.</p>
            <button onClick={() => editor.stopWaiting()}>Don’t send yet</button>
          </div>
        )}
        <SendProgress editor={editor} draft={draft} action={action} />
        {editable && (
          <footer className="toolbar">
            {/* It keeps the focus through a refusal, and gets it back from Undo. */}
            <button className="primary" aria-disabled={busy} autoFocus={action.busy} onClick={onSend}>
              <Send /> Send
            </button>
            <FileButton onChoose={attachAll}>
              <Paperclip /> Attach
            </FileButton>
            <button className="quiet last" disabled={busy || uploads.length > 0} onClick={() => switchFormat(editor)}>
              {state.content.bodyIsPlain ? "Use rich text" : "Use plain text"}
            </button>
          </footer>
        )}
      </section>
      {showHistory && (
        <HistoryPanel
          object={draft}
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
