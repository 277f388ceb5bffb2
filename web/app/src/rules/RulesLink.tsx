import { ListFilter } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { useMe } from "../shell/me";
import { NavLink } from "../ui/NavLink";

export function RulesLink(): ReactElement | null {
  const { t } = useTranslation("rules");
  const [path] = useLocation();
  if (!useMe().identities.some(({ canRead }) => canRead)) return null;
  return (
    <NavLink to="/rules" current={path.startsWith("/rules")} icon={ListFilter}>
      {t("title")}
    </NavLink>
  );
}
