import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";

const TABS = {
  users: "admin:users.title",
  mailboxes: "shared-mailboxes:title",
  queue: "admin:queue.title",
  audit: "audit:title",
} as const;

export function Tabs({ current }: { current: keyof typeof TABS }): ReactElement {
  const { t } = useTranslation(["admin", "shared-mailboxes", "audit"]);
  return (
    <nav className="page-tabs" aria-label={t("title")}>
      {Object.entries(TABS).map(([tab, title]) => (
        <Link key={tab} to={`/admin/${tab}`} aria-current={tab === current ? "page" : undefined}>
          {t(title)}
        </Link>
      ))}
    </nav>
  );
}
