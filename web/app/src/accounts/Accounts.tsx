import { Plus } from "lucide-react";
import { useState, type ReactElement } from "react";
import { Link } from "wouter";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type { AccountFragment } from "../generated/graphql";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";
import { Page } from "../ui/Page";
import { useAction } from "../ui/use-action";
import { Checks } from "./Checks";
import { CheckAccount, ChooseDefault, RemoveAccount } from "./operations";
import { ProviderButton } from "./ProviderButton";
import { SenderForm } from "./SenderForm";

export function Accounts(): ReactElement {
  return (
    <Page
      title="Accounts"
      action={
        <Link className="button primary" to="/accounts/new">
          <Plus /> Add account
        </Link>
      }
    >
      {useMe().identities.map((account) => (
        <Account key={account.id} account={account} />
      ))}
    </Page>
  );
}

function Account({ account }: { account: AccountFragment }): ReactElement {
  const { id, identifier, oauthProvider, checks } = account;
  const action = useAction(reloadViews);
  const [editing, setEditing] = useState(false);
  const isRemote = account.type === "REMOTE";

  const check = async (): Promise<unknown> => accepted((await mutate(CheckAccount, { id })).identityCheck);
  const choose = async (): Promise<unknown> => accepted((await mutate(ChooseDefault, { id })).identitySetDefault);
  async function remove(): Promise<void> {
    if (confirm(`Remove ${identifier}? Its drafts stay.`))
      accepted((await mutate(RemoveAccount, { id })).identityDelete);
  }

  return (
    <section className="card stack" aria-label={identifier}>
      <header className="account">
        <span className="avatar" style={{ background: account.color }} aria-hidden>
          {Array.from(identifier)[0]}
        </span>
        <div>
          <h2>{identifier}</h2>
          <small>{isRemote ? `Signs in with ${oauthProvider ?? "a password"}` : "Your address on this server"}</small>
        </div>
        {account.isDefault && <span className="tag">Default</span>}
        {account.status === "INACTIVE" && <span className="tag bad">Switched off</span>}
      </header>
      <Checks checks={checks} />
      <Alert>{action.failure}</Alert>
      <div className="buttons">
        {oauthProvider && checks.some(({ outcome }) => outcome === "NEEDS_SIGN_IN") && (
          <ProviderButton provider={oauthProvider} address={identifier} />
        )}
        <button aria-expanded={editing} onClick={() => setEditing(!editing)}>
          {isRemote ? "Signature and aliases" : "Signature"}
        </button>
        {!account.isDefault && (
          <button disabled={action.busy} onClick={() => action.run(choose)}>
            Make default
          </button>
        )}
        {isRemote && (
          <button disabled={action.busy} onClick={() => action.run(check)}>
            Check now
          </button>
        )}
        {isRemote && (
          <button className="quiet" disabled={action.busy} onClick={() => action.run(remove)}>
            Remove
          </button>
        )}
      </div>
      {editing && <SenderForm account={account} onSaved={() => setEditing(false)} />}
    </section>
  );
}
