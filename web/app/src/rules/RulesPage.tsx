import { useEffect, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import type { AccountFragment } from "../generated/graphql";
import { explain } from "../i18n/explain";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";
import { SelectField } from "../ui/Form";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { OtherScriptCard } from "./OtherScriptCard";
import { addressOfRules } from "./paths";
import { RulesCard } from "./RulesCard";
import { loadScripts, useScripts } from "./store";
import { useMayEdit } from "./use-may-edit";
import { VacationCard } from "./VacationCard";
import "../styles/rules.css";

/** Without an `id`, of the first account that may have rules. */
export function RulesPage({ id }: { id?: string }): ReactElement {
  const { t } = useTranslation("rules");
  const [, navigate] = useLocation();
  const known = useScripts();
  const accounts = useMe().identities.filter((one) => one.canRead || one.id === id);
  const account = id
    ? accounts.find((one) => one.id === id)
    : (accounts.find((one) => known(one.id).scripts !== null) ?? accounts[0]);
  return (
    <Page title={t("title")}>
      {!account && <Alert>{explain({ reason: "IDENTITY_NOT_READABLE" })}</Alert>}
      {account && accounts.length > 1 && (
        <SelectField
          label={t("account")}
          value={account.id}
          onChange={({ target }) => navigate(addressOfRules(target.value), { replace: true })}
        >
          {accounts.map((one) => (
            <option key={one.id} value={one.id}>
              {one.identifier}
            </option>
          ))}
        </SelectField>
      )}
      {account && <AccountRules key={account.id} account={account} />}
    </Page>
  );
}

function AccountRules({ account: { id, cannotReadProblem } }: { account: AccountFragment }): ReactElement {
  const { t } = useTranslation("rules");
  const { scripts, failure } = useScripts()(id);
  const mayEdit = useMayEdit(id);
  useEffect(() => void loadScripts(id), [id]);

  const pending = <Pending failure={failure} onRetry={() => void loadScripts(id)} />;
  if (cannotReadProblem) return <Alert>{explain(cannotReadProblem)}</Alert>;
  if (scripts === undefined) return pending;
  if (scripts === null) return <p className="card empty">{t("noServer")}</p>;
  return (
    <>
      {failure && pending}
      {!mayEdit && <p className="muted">{t("adminsOnly")}</p>}
      <VacationCard id={id} scripts={scripts} mayEdit={mayEdit} />
      <RulesCard id={id} entries={scripts.entries} mayEdit={mayEdit} />
      <OtherScriptCard id={id} script={scripts.otherScript} mayEdit={mayEdit} />
    </>
  );
}
