import { Check, CloudOff, Ellipsis } from "lucide-react";
import type { Editor, EditorState } from "postern-client";
import type { ReactElement } from "react";
import { useLocation } from "wouter";
import { reloadViews } from "../api/feed";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { saveAsNew } from "./actions";
import { addressOfDraft } from "./use-compose";

/** No live region: it would speak every few keys. A failure is an alert of its own. */
export function SaveStatus({ state: { status } }: { state: EditorState }): ReactElement {
  if (status === "saved" || status === "saving") {
    return (
      <p className="save-status">
        {status === "saved" ? <Check /> : <Ellipsis />}
        {status === "saved" ? "Saved" : "Saving"}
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
  if (state.status === "offline")
    return <Alert>{`${reason} Your text is kept here, and will be saved as soon as it can.`}</Alert>;
  if (state.status !== "refused") return null;

  const copy = (): void => action.run(async () => navigate(addressOfDraft(await saveAsNew(editor))));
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
