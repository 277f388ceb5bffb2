import { LoaderCircle } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { reloadViews } from "../api/feed";
import { Alert } from "./Alert";

/** Stands in for what has not loaded: a spinner, or why it failed. */
export function Pending({ failure, onRetry = reloadViews }: { failure?: string; onRetry?: () => void }): ReactElement {
  const { t } = useTranslation("ui");
  if (failure) return <Alert action={<button onClick={onRetry}>{t("tryAgain")}</button>}>{failure}</Alert>;
  return (
    <p className="loading">
      <LoaderCircle /> {t("loading")}
    </p>
  );
}
