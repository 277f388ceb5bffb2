import { Copy, Send, Undo2 } from "lucide-react";
import type { Draft, Editor } from "postern-client";
import { useEffect, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { formatDuration } from "../i18n/format";
import type { Action } from "../ui/use-action";
import { copy } from "./actions";
import { missedBy } from "./deliveries";
import { addressOfDraft } from "./on-screen";
import { reschedule, undoSend, wasJustSent } from "./sending";

interface Props {
  editor: Editor;
  draft: Draft;
  action: Action;
  onChangeTime: () => void;
}

/** From here on, a scheduled mail shows a countdown in place of its time. */
const SOON_SECONDS = 60;

function useSecondsUntil(time: string | null): number {
  const [now, setNow] = useState(() => Date.now());
  useEffect(() => {
    if (!time) return;
    const tick = (): void => setNow(Date.now());
    const [first, timer] = [setTimeout(tick), setInterval(tick, 500)];
    return () => {
      clearTimeout(first);
      clearInterval(timer);
    };
  }, [time]);
  return time ? Math.max(0, Math.ceil((Date.parse(time) - now) / 1000)) : 0;
}

export function SendProgress({ editor, draft, action, onChangeTime }: Props): ReactElement {
  const { t } = useTranslation("composer");
  const [, navigate] = useLocation();
  const { id, status, deliveries } = draft;
  const sendAt = status === "SCHEDULED" ? draft.sendAt : null;
  const seconds = useSecondsUntil(sendAt);
  const isLater = sendAt !== null && seconds > SOON_SECONDS && !wasJustSent(id);
  const isPartial = missedBy(draft).length > 0;
  const isOver = status !== "EDITING" && status !== "SCHEDULED";
  const problems = isOver ? deliveries.filter((one) => one.status !== "SENT" && one.lastError) : [];
  const turnedAway = status === "SENDING" && problems.length === deliveries.length;
  const startCopy = (): void =>
    action.run(async () => navigate(addressOfDraft(await copy(editor, isPartial ? "refused" : "all"))));

  function headline(): string {
    if (isLater) return t("later.willBeSent", { at: sendAt });
    return status === "EDITING" ? "" : t(isPartial ? "status.partial" : `status.${status}`);
  }
  return (
    // Always there, since a live region is heard only when its content changes.
    <div className={`progress ${isPartial ? "failed" : status.toLowerCase()}`}>
      <div role="status">
        <strong>{headline()}</strong>
        {problems.map(({ address, status, lastError }) => (
          <p key={address}>
            {status !== "SENT" && t(`delivery.${status}`, { address })}{" "}
            {status !== "UNCONFIRMED" && <small>{lastError}</small>}
          </p>
        ))}
        {draft.sentCopyError && (
          <p>
            {t("status.noCopy")} <small>{draft.sentCopyError}</small>
          </p>
        )}
      </div>
      {sendAt && !isLater && <span role="timer">{t("send.countdown", { time: formatDuration(seconds) })}</span>}
      <div className="buttons">
        {sendAt && (
          <button className="quiet" disabled={action.busy} onClick={() => action.run(() => reschedule(editor))}>
            {t("send.now")}
          </button>
        )}
        {isLater && (
          <button className="quiet" disabled={action.busy} onClick={onChangeTime}>
            {t("later.change")}
          </button>
        )}
        {(status === "SCHEDULED" || status === "UNCONFIRMED" || turnedAway) && (
          <button autoFocus={action.busy} onClick={() => action.run(() => undoSend(id))}>
            <Undo2 /> {t(status === "UNCONFIRMED" ? "send.editAgain" : isLater ? "later.cancel" : "send.undo")}
          </button>
        )}
        {status === "SENT" && (
          <button aria-disabled={action.busy} onClick={action.busy ? undefined : startCopy}>
            {isPartial ? <Send /> : <Copy />} {t(isPartial ? "send.again" : "send.asNew")}
          </button>
        )}
      </div>
    </div>
  );
}
