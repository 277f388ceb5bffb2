import { ArrowLeft } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";

export function Back({ to }: { to: string }): ReactElement {
  const { t } = useTranslation("ui");
  return (
    <Link className="button quiet icon" to={to} aria-label={t("back")} title={t("back")}>
      <ArrowLeft />
    </Link>
  );
}
