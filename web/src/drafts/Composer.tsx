import { ArrowLeft, History, Send, Trash2 } from "lucide-react";
import { useRef, useState, type ReactElement } from "react";
import { Link } from "wouter";
import { reloadViews } from "../api/feed";
import type { Editor, EditorState } from "../autosave/editor";
import { HistoryPanel } from "../history/HistoryPanel";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { attach, remove, restore, send } from "./actions";
import { AttachButton, Attachments } from "./Attachments";
import { Conflict } from "./Conflict";
import { Fields } from "./Fields";
import { SaveFailure, SaveStatus } from "./SaveStatus";
import { SendProgress } from "./SendProgress";

export function Composer({
  editor,
  state,
  back,
}: {
  editor: Editor;
  state: EditorState;
  back: string;
}): ReactElement {
  const { draft } = state;
  const action = useAction(reloadViews);
  // Apart from the other actions, since the person may type on while a file goes up.
  const upload = useAction(reloadViews);
  const [showHistory, setShowHistory] = useState(false);
  const historyButton = useRef<HTMLButtonElement>(null);

  const editable = draft.status === "EDITING" || draft.status === "FAILED";
  const onItsWay = draft.status === "SCHEDULED" || draft.status === "SENDING";
  const busy = action.busy || upload.busy;

  return (
    <div className="workspace">
      <section className="composer" aria-label="Draft">
        <header className="toolbar">
          <Link className="button quiet back" to={back} aria-label="Back to the list">
            <ArrowLeft />
          </Link>
          <SaveStatus state={state} />
          <button
            className="quiet"
            ref={historyButton}
            aria-expanded={showHistory}
            onClick={() => setShowHistory(!showHistory)}
          >
            <History /> History
          </button>
          <button
            className="quiet"
            aria-label="Delete"
            title="Delete"
            disabled={busy || onItsWay}
            onClick={() => action.run(() => remove(editor))}
          >
            <Trash2 />
          </button>
        </header>
        <SaveFailure editor={editor} state={state} />
        <Conflict clashes={state.clashes} onChoose={(choice) => editor.settle(choice)} />
        <Fields editor={editor} state={state} readOnly={!editable || action.busy} />
        <Attachments editor={editor} draft={draft} removable={editable} />
        <Alert>{action.failure ?? upload.failure}</Alert>
        <SendProgress editor={editor} draft={draft} action={action} />
        {editable && (
          <footer className="toolbar">
            {/* It keeps the focus through a refusal, and gets it back from Undo. */}
            <button
              className="primary"
              aria-disabled={busy}
              autoFocus={action.busy}
              onClick={busy ? undefined : () => action.run(() => send(editor))}
            >
              <Send /> Send
            </button>
            <AttachButton busy={upload.busy} onChoose={(files) => upload.run(() => attach(editor, files))} />
          </footer>
        )}
      </section>
      {showHistory && (
        <HistoryPanel
          draft={draft}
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
