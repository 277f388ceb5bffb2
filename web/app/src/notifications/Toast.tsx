import { Bell, X } from "lucide-react";
import { useEffect, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { ask } from "../api/client";
import { useChanges } from "../api/feed";
import type { NoticeFragment } from "../generated/graphql";
import { useMe } from "../shell/me";
import { IconButton } from "../ui/IconButton";
import { linkOf } from "./link";
import { ShowNotice } from "./operations";

const SHOWN_MS = 12_000;

/** Shows the newest notification as it arrives. It stays in the notification list after this has gone. */
export function Toast(): ReactElement {
  const { t, i18n } = useTranslation("notifications");
  const { identities } = useMe();
  const [shown, setShown] = useState<{ title: string; notice?: NoticeFragment }>();
  const dismiss = (): void => setShown(undefined);

  useChanges(["NOTIFICATION"], (change) => {
    const node = change?.kind === "CREATED" ? change.node : null;
    if (node?.__typename !== "Notification") return;
    // The feed has only its title, and that in the language that it was queued in.
    ask(ShowNotice, { id: node.id, language: i18n.language }).then(
      ({ notification }) => setShown(notification ? { title: notification.title, notice: notification } : node),
      () => setShown(node),
    );
  });
  useEffect(() => {
    if (!shown) return;
    const timer = setTimeout(dismiss, SHOWN_MS);
    return () => clearTimeout(timer);
  }, [shown]);

  const link = shown?.notice && linkOf(shown.notice, identities);
  return (
    <div role="status" aria-label={t("new")} className="toasts">
      {shown && (
        <div className="toast">
          <Bell />
          <Link to={link?.to ?? "/notifications"} onClick={dismiss}>
            {shown.title}
          </Link>
          <IconButton icon={X} label={t("dismiss")} onClick={dismiss} />
        </div>
      )}
    </div>
  );
}
