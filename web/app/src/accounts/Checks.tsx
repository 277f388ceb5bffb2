import { CircleCheck, CircleX } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import type { CheckFragment, CheckOutcome } from "../generated/graphql";
import { textsOf } from "../i18n/language";

export function adviceOf(outcome: CheckOutcome): string {
  return textsOf("accounts")(`outcomes.${outcome}`);
}

export function Checks({ checks }: { checks: CheckFragment[] }): ReactElement {
  const { t } = useTranslation("accounts");
  return (
    <ul className="checks" aria-live="polite">
      {checks.map(({ protocol, outcome, message }) => (
        <li key={protocol} className={outcome === "OK" ? "good" : "bad"}>
          {outcome === "OK" ? <CircleCheck /> : <CircleX />}
          <div>
            <strong>{t("checkOf", { server: t(`protocols.${protocol}`) })}</strong> {adviceOf(outcome)}
            {message && (
              <details>
                <summary>{t("details")}</summary>
                <small lang="en">{message}</small>
              </details>
            )}
          </div>
        </li>
      ))}
    </ul>
  );
}
