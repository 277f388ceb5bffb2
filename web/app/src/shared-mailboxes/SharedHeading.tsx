import { Users } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import type { AccountFragment } from "../generated/graphql";

/** Above a list: whose it is, and why some buttons are missing. */
export function SharedHeading({ account: { identifier, rights } }: { account: AccountFragment }): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  const [mayChange, maySend] = [rights.includes("CHANGE"), rights.includes("SEND")];
  const limit = mayChange ? !maySend && "noSending" : maySend ? "noChanges" : "readOnly";
  return (
    <div className="shared-heading">
      <Users role="img" aria-label={t("one")} />
      <p>{identifier}</p>
      {limit && <span className="tag">{t(`limits.${limit}`)}</span>}
    </div>
  );
}
