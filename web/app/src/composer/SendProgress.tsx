import { Undo2 } from "lucide-react";
import type { Draft, DraftStatus, Editor } from "postern-client";
import { useEffect, useState, type ReactElement } from "react";
import type { Action } from "../ui/use-action";
import { sendNow, undoSend } from "./actions";

const HEADLINES: Record<DraftStatus, string> = {
  EDITING: "",
  SCHEDULED: "About to be sent",
  SENDING: "Sending…",
  SENT: "Sent",
  FAILED: "Not sent. Change it and try again.",
  UNCONFIRMED: "The server’s answer was lost, so this may or may not have arrived.",
};

export function SendProgress({
  editor,
  draft,
  action,
}: {
  editor: Editor;
  draft: Draft;
  action: Action;
}): ReactElement {
  const { status, deliveries } = draft;
  const problems =
    status === "EDITING" ? [] : deliveries.filter((delivery) => delivery.status !== "SENT" && delivery.lastError);
  const turnedAway = status === "SENDING" && problems.length === deliveries.length;
  return (
    // Always there, since a live region is heard only when its content changes.
    <div className={`progress ${status.toLowerCase()}`}>
      <div role="status">
        <strong>{HEADLINES[status]}</strong>
        {problems.map(({ address, lastError }) => (
          <p key={address}>
            {address}: {lastError}
          </p>
        ))}
        {draft.sentCopyError && <p>No copy was filed: {draft.sentCopyError}</p>}
      </div>
      {status === "SCHEDULED" && draft.sendAt && <Countdown until={draft.sendAt} />}
      {status === "SCHEDULED" && (
        <button className="quiet" disabled={action.busy} onClick={() => action.run(() => sendNow(editor))}>
          Send now
        </button>
      )}
      {(status === "SCHEDULED" || status === "UNCONFIRMED" || turnedAway) && (
        <button autoFocus={action.busy} onClick={() => action.run(() => undoSend(editor))}>
          <Undo2 /> {status === "UNCONFIRMED" ? "Edit again" : "Undo"}
        </button>
      )}
    </div>
  );
}

function Countdown({ until }: { until: string }): ReactElement {
  const [now, setNow] = useState(() => Date.now());
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 500);
    return () => clearInterval(timer);
  }, []);
  const seconds = Math.max(0, Math.ceil((Date.parse(until) - now) / 1000));
  return <span role="timer">{seconds > 90 ? new Date(until).toLocaleString() : `${seconds} s`}</span>;
}
