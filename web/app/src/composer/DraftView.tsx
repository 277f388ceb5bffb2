import { Trash2 } from "lucide-react";
import { PosternError, type Editor } from "postern-client";
import { useEffect, useReducer, useState, useSyncExternalStore, type ReactElement } from "react";
import { Link, useLocation } from "wouter";
import { accepted, mutate, postern } from "../api/client";
import { reloadViews, useChanges } from "../api/feed";
import { useLiveQuery } from "../api/use-live-query";
import { graphql } from "../generated";
import { Alert } from "../ui/Alert";
import { Pending } from "../ui/Pending";
import { report } from "../ui/Snackbar";
import { messageOf, useAction } from "../ui/use-action";
import { Composer } from "./Composer";
import { RestoreDraft } from "./operations";

const LastRevision = graphql(`
  query LastRevision($id: ID!) {
    history(id: $id) { id lastModified { number operation } }
  }
`);

interface Props {
  id: string;
  back: string;
  /** Goes back once the mail has reached everyone. */
  leavesOnceSent?: boolean;
}

/** Holds the draft's editor open while it is shown. */
export function DraftView(props: Props): ReactElement {
  const { id, back } = props;
  const [{ editor, error }, setOpened] = useState<{ editor?: Editor; error?: unknown }>({});
  const [tries, tryAgain] = useReducer((count: number) => count + 1, 0);
  useChanges(["DRAFT"], () => (error ? tryAgain() : undefined));

  useEffect(() => {
    let isShown = true;
    const opening = postern.drafts.open(id).then(
      (editor) => ({ editor }),
      (error: unknown) => ({ error, editor: undefined }),
    );
    void opening.then((opened) => (isShown ? setOpened(opened) : undefined));
    return () => {
      isShown = false;
      void opening.then((opened) => opened.editor?.close());
    };
  }, [id, tries]);

  if (editor) return <Loaded {...props} editor={editor} />;
  if (error instanceof PosternError && error.code === "NOT_FOUND") return <Gone id={id} back={back} />;
  return (
    <div className="blank">
      <Pending failure={error ? messageOf(error) : undefined} />
      {Boolean(error) && <Link to={back}>Back to the list</Link>}
    </div>
  );
}

function Loaded({ id, back, leavesOnceSent, editor }: Props & { editor: Editor }): ReactElement {
  const state = useSyncExternalStore(editor.subscribe, () => editor.state);
  const [, navigate] = useLocation();
  const { status, deliveries, sentCopyError } = state.draft;
  const isSaved = state.status === "saved" && !state.uploads.length;
  const isDone = isSaved && status === "SENT" && !sentCopyError && deliveries.every((one) => one.status === "SENT");

  useEffect(() => {
    if (!isDone || !leavesOnceSent) return;
    report({ text: "Your mail was sent." });
    navigate(back, { replace: true });
  }, [isDone, leavesOnceSent, navigate, back]);

  // Unsaved text and files stay on the screen even when their draft was deleted elsewhere.
  return state.deleted && isSaved ? (
    <Gone id={id} back={back} />
  ) : (
    <Composer editor={editor} state={state} back={back} />
  );
}

function Gone({ id, back }: Props): ReactElement {
  const last = useLiveQuery(LastRevision, { id }, "DRAFT").data?.history?.lastModified;
  const action = useAction(reloadViews);
  async function bringBack(revision: number): Promise<void> {
    accepted((await mutate(RestoreDraft, { id, revision })).draftRestore);
    await postern.drafts.peek(id)?.refresh();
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
