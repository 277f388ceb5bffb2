import { Settings, ShieldCheck } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { useIsAdmin } from "../admin/use-is-admin";
import { NavLink } from "../ui/NavLink";

/** The end of the sidebar. */
export function SettingsLinks(): ReactElement {
  const { t } = useTranslation(["preferences", "admin"]);
  const [path] = useLocation();
  return (
    <>
      <NavLink to="/preferences" current={path === "/preferences"} icon={Settings}>
        {t("title")}
      </NavLink>
      {useIsAdmin() && (
        <NavLink to="/admin/users" current={path.startsWith("/admin")} icon={ShieldCheck}>
          {t("admin:title")}
        </NavLink>
      )}
    </>
  );
}
