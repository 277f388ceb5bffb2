import { Lock } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { textsOf } from "../i18n/language";

/** The gateway's own says in English that the mail is encrypted. */
export function excerptOf({ encrypted, excerpt }: { encrypted: boolean; excerpt: string }): string {
  return encrypted ? textsOf("contents")("encrypted.short") : excerpt;
}

export function Encrypted(): ReactElement {
  const { t } = useTranslation("contents");
  return (
    <div className="hint encrypted">
      <Lock />
      <p>{t("encrypted.notice")}</p>
    </div>
  );
}
