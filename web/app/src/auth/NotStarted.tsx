import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Doorway } from "../ui/Doorway";

/** Shown when the configuration or the app's own code did not load. */
export function NotStarted(): ReactElement {
  const { t } = useTranslation("auth");
  return (
    <Doorway title={t("notStarted")} lead={t("notStartedLead")}>
      <button className="primary" onClick={() => location.reload()}>
        {t("tryAgain")}
      </button>
    </Doorway>
  );
}
