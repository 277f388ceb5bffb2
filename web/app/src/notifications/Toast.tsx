import { Bell, X } from "lucide-react";
import { useEffect, useState, type ReactElement } from "react";
import { Link } from "wouter";
import { useChanges } from "../api/feed";

const SHOWN_MS = 12_000;

/** Shows the newest notification as it arrives. It stays in the notification list after this has gone. */
export function Toast(): ReactElement {
  const [notice, setNotice] = useState<{ title: string }>();
  const dismiss = (): void => setNotice(undefined);

  useChanges(["NOTIFICATION"], (change) => {
    if (change?.kind === "CREATED" && change.node?.__typename === "Notification") setNotice(change.node);
  });
  useEffect(() => {
    if (!notice) return;
    const timer = setTimeout(dismiss, SHOWN_MS);
    return () => clearTimeout(timer);
  }, [notice]);

  return (
    <div role="status" aria-label="New notification" className="toasts">
      {notice && (
        <div className="toast">
          <Bell />
          <Link to="/notifications" onClick={dismiss}>
            {notice.title}
          </Link>
          <button className="quiet" aria-label="Dismiss" onClick={dismiss}>
            <X />
          </button>
        </div>
      )}
    </div>
  );
}
