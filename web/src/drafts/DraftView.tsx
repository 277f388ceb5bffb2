import { Trash2 } from "lucide-react";
import { useEffect, useSyncExternalStore, type ReactElement } from "react";
import { Link } from "wouter";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import { useLiveQuery } from "../api/use-live-query";
import type { Editor } from "../autosave/editor";
import { editorFor, existingEditor } from "../autosave/editors";
import { graphql } from "../generated";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { Composer } from "./Composer";
import { OpenDraft, RestoreDraft } from "./operations";

const LastRevision = graphql(`
  query LastRevision($id: ID!) {
    history(id: $id) { id lastModified { number operation } }
  }
`);

/** Keeps the draft's editor supplied with what the gateway has. */
export function DraftView({ id, back }: { id: string; back: string }): ReactElement {
  const { data, failure } = useLiveQuery(OpenDraft, { id }, "Draft");
  const draft = data?.draft;
  const editor = draft ? editorFor(draft) : existingEditor(id);

  useEffect(() => {
    if (draft) editor?.receive(draft);
  }, [editor, draft]);
  useEffect(() => () => void editor?.flush(), [editor]);

  if (editor) return <Loaded editor={editor} gone={draft === null} back={back} />;
  return draft === null ? (
    <Gone id={id} back={back} />
  ) : (
    <div className="blank">
      <Alert>{failure}</Alert>
    </div>
  );
}

function Loaded({ editor, gone, back }: { editor: Editor; gone: boolean; back: string }): ReactElement {
  const state = useSyncExternalStore(editor.subscribe, () => editor.state);
  // Unsaved text stays on the screen even when its draft was deleted elsewhere.
  return gone && !state.unsaved ? (
    <Gone id={state.draft.id} back={back} />
  ) : (
    <Composer editor={editor} state={state} back={back} />
  );
}

function Gone({ id, back }: { id: string; back: string }): ReactElement {
  const last = useLiveQuery(LastRevision, { id }, "Draft").data?.history?.lastModified;
  const action = useAction(reloadViews);
  async function bringBack(revision: number): Promise<void> {
    accepted((await mutate(RestoreDraft, { id, revision })).draftRestore);
  }
  return (
    <div className="blank">
      <Trash2 />
      <p role="status">This draft was deleted, or is not yours.</p>
      <Alert>{action.failure}</Alert>
      {last?.operation === "DELETE" && (
        <button autoFocus onClick={() => action.run(() => bringBack(last.number))}>
          Bring it back
        </button>
      )}
      <Link to={back}>Back to the list</Link>
    </div>
  );
}
