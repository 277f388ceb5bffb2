import { AtSign, Plus } from "lucide-react";
import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type { AccountFragment } from "../generated/graphql";
import { explain } from "../i18n/explain";
import { isShared } from "../shared-mailboxes/rights";
import { SharedAccount } from "../shared-mailboxes/SharedAccount";
import { useMe } from "../shell/me";
import { ActionButton } from "../ui/ActionButton";
import { Alert } from "../ui/Alert";
import { Page } from "../ui/Page";
import { useAction } from "../ui/use-action";
import { Checks } from "./Checks";
import { ChangeAccount, CheckAccount, ChooseDefault, RemoveAccount } from "./operations";
import { hasOwnServers, needsThePerson } from "./problem";
import { ProviderButton, titleOfProvider } from "./ProviderButton";
import { SenderForm } from "./SenderForm";
import { SentCopyForm } from "./SentCopyForm";
import { useChecks } from "./use-checks";

export function Accounts(): ReactElement {
  const { t } = useTranslation("accounts");
  const { identities } = useMe();
  const own = identities.filter((account) => !isShared(account));
  return (
    <Page
      title={t("title")}
      action={
        <Link className="button primary" to="/accounts/new">
          <Plus /> {t("add")}
        </Link>
      }
    >
      {own.map((account) => (
        <Account key={account.id} account={account} />
      ))}
      {identities.filter(isShared).map((account) => (
        <SharedAccount key={account.id} account={account} />
      ))}
    </Page>
  );
}

type Panel = "sender" | "sent";

function Account({ account }: { account: AccountFragment }): ReactElement {
  const { t } = useTranslation("accounts");
  const { id, identifier, oauthProvider } = account;
  const checks = useChecks(account);
  const action = useAction(reloadViews);
  const [panel, setPanel] = useState<Panel>();
  const isRemote = account.type === "REMOTE";
  const isActive = account.status === "ACTIVE";
  const isRefused = checks.some(({ outcome }) => needsThePerson(outcome));

  const check = async (): Promise<unknown> => accepted((await mutate(CheckAccount, { id })).identityCheck);
  const choose = async (): Promise<unknown> => accepted((await mutate(ChooseDefault, { id })).identitySetDefault);
  const toggle = async (): Promise<unknown> =>
    accepted((await mutate(ChangeAccount, { id, input: { active: !isActive } })).identityUpdate);
  async function remove(): Promise<void> {
    if (!confirm(t("confirmRemove", { address: identifier }))) return;
    accepted((await mutate(RemoveAccount, { id })).identityDelete);
  }

  const opening = (name: Panel): object => ({
    id: `${id}-${name}`,
    "aria-expanded": panel === name,
    onClick: () => setPanel(panel === name ? undefined : name),
  });
  function close(name: Panel): void {
    document.getElementById(`${id}-${name}`)?.focus();
    setPanel(undefined);
  }

  const signsIn = oauthProvider ? t("withProvider", { provider: titleOfProvider(oauthProvider) }) : t("withPassword");
  return (
    <section className="card stack" aria-label={identifier}>
      <header className="account">
        <span className="avatar" style={{ background: account.color }} aria-hidden>
          <AtSign />
        </span>
        <div>
          <h2>{identifier}</h2>
          <small>{isRemote ? signsIn : t("local")}</small>
        </div>
        {account.isDefault && <span className="tag">{t("default")}</span>}
        {!isActive && <span className="tag bad">{t("off")}</span>}
      </header>
      <Checks checks={checks} />
      {isActive && account.cannotReadProblem && <p className="muted">{explain(account.cannotReadProblem)}</p>}
      <Alert>{action.failure}</Alert>
      <div className="buttons">
        {oauthProvider && isRefused && <ProviderButton provider={oauthProvider} address={identifier} />}
        {hasOwnServers(account) && (
          <Link className={isRefused ? "button primary" : "button"} to={`/accounts/${id}/connection`}>
            {t("connection.title")}
          </Link>
        )}
        <button {...opening("sender")}>{isRemote ? t("signatureAndAliases") : t("signature")}</button>
        {account.canRead && <button {...opening("sent")}>{t("sent.title")}</button>}
        {isActive && !account.isDefault && (
          <ActionButton action={action} work={choose}>
            {t("makeDefault")}
          </ActionButton>
        )}
        {isActive && isRemote && (
          <ActionButton action={action} work={check}>
            {t("checkNow")}
          </ActionButton>
        )}
        {isRemote && (
          <>
            <ActionButton className="quiet" action={action} work={toggle}>
              {isActive ? t("switchOff") : t("switchOn")}
            </ActionButton>
            <ActionButton className="quiet" action={action} work={remove}>
              {t("remove")}
            </ActionButton>
          </>
        )}
      </div>
      {panel === "sender" && <SenderForm account={account} onSaved={() => close("sender")} />}
      {panel === "sent" && <SentCopyForm id={id} onSaved={() => close("sent")} />}
    </section>
  );
}
