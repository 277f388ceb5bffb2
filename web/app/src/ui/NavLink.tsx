import type { LucideIcon } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { formatNumber } from "../i18n/format";

interface Props {
  to: string;
  current: boolean;
  icon: LucideIcon;
  unread?: number;
  children: string;
}

export function NavLink({ to, current, icon: Icon, unread = 0, children }: Props): ReactElement {
  const { t } = useTranslation("ui");
  return (
    <Link to={to} aria-current={current ? "page" : undefined}>
      <Icon /> <span className="name">{children}</span>{" "}
      {unread > 0 && (
        <span className="count">
          {formatNumber(unread)}
          <span className="unseen"> {t("unread", { count: unread })}</span>
        </span>
      )}
    </Link>
  );
}
