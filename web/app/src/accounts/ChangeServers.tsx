import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Redirect } from "wouter";
import { mutate } from "../api/client";
import { useLiveQuery } from "../api/use-live-query";
import type { AccountFragment } from "../generated/graphql";
import { useMe } from "../shell/me";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { AccountServers, ChangeAccount } from "./operations";
import { hasOwnServers } from "./problem";
import { ServersForm } from "./ServersForm";

/** For a changed password or host. The account keeps its signature, aliases and drafts. */
export function ChangeServers({ id }: { id: string }): ReactElement {
  const { t } = useTranslation("accounts");
  const account = useMe().identities.find((one) => one.id === id);
  if (!account || !hasOwnServers(account)) return <Redirect to="/accounts" replace />;
  return (
    <Page title={t("connection.title")} back="/accounts">
      <div className="card stack">
        <h2>{account.identifier}</h2>
        <StoredServers key={id} account={account} />
      </div>
    </Page>
  );
}

function StoredServers({ account: { id, identifier, checks } }: { account: AccountFragment }): ReactElement {
  const { data, failure } = useLiveQuery(AccountServers, { id });
  if (!data?.identity) return <Pending failure={failure} />;
  return (
    <ServersForm
      purpose="connection"
      address={identifier}
      imap={data.identity.imap}
      smtp={data.identity.smtp}
      lastChecks={checks.filter(({ outcome }) => outcome !== "OK")}
      save={async ({ imap = null, smtp = null }) => (await mutate(ChangeAccount, { id, input: { imap, smtp } })).identityUpdate}
    />
  );
}
