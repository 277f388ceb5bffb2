import { Check, CloudOff, Ellipsis } from "lucide-react";
import type { Editor, EditorState } from "postern-client";
import type { ReactElement } from "react";
import { useLocation } from "wouter";
import { postern } from "../api/client";
import { reloadViews } from "../api/feed";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { addressOfDraft } from "./use-compose";

/** No live region: it would speak every few keys. A failure is an alert of its own. */
export function SaveStatus({ state: { status, typed, uploads } }: { state: EditorState }): ReactElement {
  if ((status === "saved" || status === "saving") && !uploads.some(({ error }) => error)) {
    const isTyping = Object.values(typed).some((text) => text.trim());
    const text = status === "saving" || uploads.length ? "Saving" : isTyping ? "Editing" : "Saved";
    return (
      <p className="save-status">
        {text === "Saved" ? <Check /> : <Ellipsis />}
        {text}
      </p>
    );
  }
  return (
    <p className="save-status bad">
      <CloudOff />
      Not saved
    </p>
  );
}

export function SaveFailure({ editor, state }: { editor: Editor; state: EditorState }): ReactElement | null {
  const [, navigate] = useLocation();
  const action = useAction(reloadViews);
  const reason = state.error?.message ?? "";
  if (state.status === "offline") {
    const advice = state.durable
      ? "Your text is kept in this browser, and will be saved as soon as it can."
      : "This browser cannot store your text, so keep this tab open until it is saved.";
    return <Alert>{`${reason} ${advice}`}</Alert>;
  }
  if (state.status !== "refused") return null;

  const copy = (): void => action.run(async () => navigate(addressOfDraft(await postern.drafts.saveAsNew(editor))));
  return (
    <Alert
      action={
        <button disabled={action.busy} onClick={copy}>
          Save as a new draft
        </button>
      }
    >
      {`${action.failure ?? reason} Your text is kept here.`}
    </Alert>
  );
}
