import { Trash2 } from "lucide-react";
import { PosternError, type Editor } from "postern-client";
import { useEffect, useReducer, useState, useSyncExternalStore, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link, useLocation } from "wouter";
import { accepted, mutate, postern } from "../api/client";
import { reload, useChanges } from "../api/feed";
import { useLiveQuery } from "../api/use-live-query";
import { useIsRemoved } from "../history/removed";
import { explain } from "../i18n/explain";
import { Alert } from "../ui/Alert";
import { Pending } from "../ui/Pending";
import { report } from "../ui/Snackbar";
import { useAction } from "../ui/use-action";
import { Composer, preloadComposer } from "./load";
import { setOnScreen } from "./on-screen";
import { LastRevision, RestoreDraft } from "./operations";
import { discardUntouched, undoDiscard } from "./untouched";

async function open(id: string): Promise<Editor> {
  preloadComposer();
  await undoDiscard(id);
  return postern.drafts.open(id);
}

interface Props {
  id: string;
  back: string;
  /** Goes back once the mail has reached everyone. */
  leavesOnceSent?: boolean;
}

/** Holds the draft's editor open while it is shown. */
export function DraftView(props: Props): ReactElement {
  const { t } = useTranslation("composer");
  const { id, back } = props;
  const [{ editor, error }, setOpened] = useState<{ editor?: Editor; error?: unknown }>({});
  const [tries, tryAgain] = useReducer((count: number) => count + 1, 0);
  useChanges(["DRAFT"], () => (error ? tryAgain() : undefined));

  useEffect(() => {
    setOnScreen(id, true);
    return () => {
      setOnScreen(id, false);
      discardUntouched();
    };
  }, [id]);

  useEffect(() => {
    let isShown = true;
    const opening = open(id).then(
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
      <Pending failure={error ? explain(error) : undefined} />
      {Boolean(error) && <Link to={back}>{t("back")}</Link>}
    </div>
  );
}

function Loaded({ id, back, leavesOnceSent, editor }: Props & { editor: Editor }): ReactElement {
  const { t } = useTranslation("composer");
  const isRemoved = useIsRemoved();
  const state = useSyncExternalStore(editor.subscribe, () => editor.state);
  const [, navigate] = useLocation();
  const { status, deliveries, sentCopyError } = state.draft;
  const isSaved = state.status === "saved" && !state.uploads.length;
  const isDone = isSaved && status === "SENT" && !sentCopyError && deliveries.every((one) => one.status === "SENT");

  useEffect(() => {
    if (!isDone || !leavesOnceSent) return;
    report({ text: t("outgoing.sent") });
    navigate(back, { replace: true });
  }, [isDone, leavesOnceSent, navigate, back, t]);

  // Unsaved text and files stay on the screen even when their draft was deleted elsewhere.
  return (state.deleted && isSaved) || isRemoved(id, state.draft.revision) ? (
    <Gone id={id} back={back} />
  ) : (
    <Composer editor={editor} state={state} back={back} />
  );
}

function Gone({ id, back }: Props): ReactElement {
  const { t } = useTranslation("composer");
  const last = useLiveQuery(LastRevision, { id }, "DRAFT").data?.history?.lastModified;
  const action = useAction(() => reload("DRAFT"));
  async function bringBack(revision: number): Promise<void> {
    accepted((await mutate(RestoreDraft, { id, revision })).draftRestore);
    await postern.drafts.peek(id)?.refresh();
  }
  return (
    <div className="blank">
      <Trash2 />
      <p role="status">{t("reasons.CLIENT_DRAFT_GONE")}</p>
      <Alert>{action.failure}</Alert>
      {last?.operation === "DELETE" && (
        <button autoFocus onClick={() => action.run(() => bringBack(last.number))}>
          {t("bringBack")}
        </button>
      )}
      <Link to={back}>{t("back")}</Link>
    </div>
  );
}
