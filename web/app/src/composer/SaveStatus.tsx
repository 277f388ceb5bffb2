import { Check, CloudOff, Ellipsis } from "lucide-react";
import type { Editor, EditorState } from "postern-client";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { postern } from "../api/client";
import { reload } from "../api/feed";
import { explain } from "../i18n/explain";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { addressOfDraft } from "./on-screen";

/** No live region: it would speak every few keys. A failure is an alert of its own. */
export function SaveStatus({ state: { status, typed, uploads } }: { state: EditorState }): ReactElement {
  const { t } = useTranslation("composer");
  if ((status === "saved" || status === "saving") && !uploads.some(({ error }) => error)) {
    const isTyping = Object.values(typed).some((text) => text.trim());
    const step = status === "saving" || uploads.length ? "saving" : isTyping ? "editing" : "saved";
    return (
      <p className="save-status">
        {step === "saved" ? <Check /> : <Ellipsis />}
        {t(`save.${step}`)}
      </p>
    );
  }
  return (
    <p className="save-status bad">
      <CloudOff />
      {t("save.notSaved")}
    </p>
  );
}

export function SaveFailure({ editor, state }: { editor: Editor; state: EditorState }): ReactElement | null {
  const { t } = useTranslation("composer");
  const [, navigate] = useLocation();
  const action = useAction(() => reload("DRAFT"));
  const why = state.error ? explain(state.error) : "";
  if (state.status === "offline") {
    return <Alert>{t(state.durable ? "save.keptInBrowser" : "save.keepTabOpen", { why })}</Alert>;
  }
  if (state.status !== "refused") return null;

  const copy = (): void => action.run(async () => navigate(addressOfDraft(await postern.drafts.saveAsNew(editor))));
  return (
    <Alert
      action={
        <button disabled={action.busy} onClick={copy}>
          {t("save.asNew")}
        </button>
      }
    >
      {t("save.keptHere", { why: action.failure ?? why })}
    </Alert>
  );
}
