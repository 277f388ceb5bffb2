import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";

const TABS = ["users", "queue"] as const;

export function Tabs({ current }: { current: (typeof TABS)[number] }): ReactElement {
  const { t } = useTranslation("admin");
  return (
    <nav className="page-tabs" aria-label={t("title")}>
      {TABS.map((tab) => (
        <Link key={tab} to={`/admin/${tab}`} aria-current={tab === current ? "page" : undefined}>
          {t(`${tab}.title`)}
        </Link>
      ))}
    </nav>
  );
}
