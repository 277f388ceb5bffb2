import { Check, CloudOff, Ellipsis } from "lucide-react";
import type { ReactElement } from "react";
import { useLocation } from "wouter";
import { reloadViews } from "../api/feed";
import type { Editor, EditorState } from "../autosave/editor";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { saveAsNew } from "./actions";

/** No live region: it would speak every few keys. A failure is an alert of its own. */
export function SaveStatus({ state }: { state: EditorState }): ReactElement {
  if (state.failure || state.clashes.length)
    return (
      <p className="save-status bad">
        <CloudOff />
        Not saved
      </p>
    );
  return state.unsaved ? (
    <p className="save-status">
      <Ellipsis />
      Saving
    </p>
  ) : (
    <p className="save-status">
      <Check />
      Saved
    </p>
  );
}

export function SaveFailure({
  editor,
  state: { failure },
}: {
  editor: Editor;
  state: EditorState;
}): ReactElement | null {
  const [, navigate] = useLocation();
  const action = useAction(reloadViews);
  if (!failure) return null;
  if (failure.willRetry)
    return <Alert>{`${failure.message} Your text is kept here, and will be saved as soon as it can.`}</Alert>;

  const copy = (): void => action.run(async () => navigate(`/drafts/${await saveAsNew(editor)}`));
  return (
    <Alert
      action={
        <button disabled={action.busy} onClick={copy}>
          Save as a new draft
        </button>
      }
    >
      {`${action.failure ?? failure.message} Your text is kept here.`}
    </Alert>
  );
}
