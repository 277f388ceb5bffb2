import { MailMinus } from "lucide-react";
import { useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { accepted, mutate } from "../api/client";
import type { ListExitFragment } from "../generated/graphql";
import { ActionButton } from "../ui/ActionButton";
import { Alert } from "../ui/Alert";
import { report } from "../ui/Snackbar";
import { useAction } from "../ui/use-action";
import { LeaveList } from "./operations";

function pageOf(url: string | null): URL | undefined {
  return url && /^https?:/i.test(url) && URL.canParse(url) ? new URL(url) : undefined;
}

/** Says who will hear of it first, since the mail's sender has chosen that. */
export function Unsubscribe({ messageId, exit }: { messageId: string; exit: ListExitFragment }): ReactElement | null {
  const { t } = useTranslation("contents");
  const [isAsked, setAsked] = useState(false);
  const [isDone, setDone] = useState(false);
  const opener = useRef<HTMLButtonElement>(null);
  const action = useAction();
  const { automatic, address } = exit;
  const page = pageOf(exit.url);
  if (!automatic && !page) return null;

  function close(): void {
    setAsked(false);
    opener.current?.focus();
  }
  async function leave(): Promise<void> {
    accepted((await mutate(LeaveList, { messageId })).messageUnsubscribe);
    report({ text: t("list.done") });
    setDone(true);
    close();
  }
  const host = page?.host;
  return (
    <div className="unsubscribe">
      <button ref={opener} className="quiet" aria-expanded={isAsked} onClick={() => setAsked(!isAsked)}>
        <MailMinus /> {t(isDone ? "list.asked" : "list.unsubscribe")}
      </button>
      {isAsked && (
        <div className="hint">
          <p>{address ? t("list.byMail", { address }) : t(automatic ? "list.byPost" : "list.byPage", { host })}</p>
          {automatic && (
            <ActionButton action={action} work={leave}>
              {t("list.confirm")}
            </ActionButton>
          )}
          {page && (!automatic || action.failure) && (
            <a className="button" href={page.href} title={host} target="_blank" rel="noreferrer">
              {t("list.openPage")}
            </a>
          )}
          <button onClick={close}>{t("list.cancel")}</button>
        </div>
      )}
      {isAsked && <Alert>{action.failure}</Alert>}
    </div>
  );
}
