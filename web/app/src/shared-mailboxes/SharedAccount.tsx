import { Users } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Checks } from "../accounts/Checks";
import { useChecks } from "../accounts/use-checks";
import type { AccountFragment } from "../generated/graphql";
import { RIGHTS } from "./rights";

/** Among the person's accounts. Only an admin can change it. */
export function SharedAccount({ account }: { account: AccountFragment }): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  const checks = useChecks(account);
  return (
    <section className="card stack" aria-label={account.identifier}>
      <header className="account">
        <span className="avatar" style={{ background: account.color }} aria-hidden>
          <Users />
        </span>
        <div>
          <h2>{account.identifier}</h2>
          <small>{t("managed")}</small>
        </div>
      </header>
      <Checks checks={checks} />
      <ul className="buttons" aria-label={t("yourRights")}>
        {RIGHTS.filter((right) => account.rights.includes(right)).map((right) => (
          <li key={right} className="tag">
            {t(`rights.${right}`)}
          </li>
        ))}
      </ul>
    </section>
  );
}
