import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useQuery } from "urql";
import { client, describe, mutate } from "../api/client";
import type { CreateAccountMutation, FindServersQuery } from "../generated/graphql";
import { Field, Form, type ReadField } from "../ui/Form";
import { Page } from "../ui/Page";
import { CreateAccount, FindServers, Providers } from "./operations";
import { ProviderButton } from "./ProviderButton";
import { ServersForm, type Servers } from "./ServersForm";

interface Found {
  address: string;
  settings?: FindServersQuery["mailSettings"][number];
  failure?: string;
}

export function AddAccount(): ReactElement {
  const { t } = useTranslation("accounts");
  const [{ data }] = useQuery({ query: Providers });
  const [found, setFound] = useState<Found>();

  async function discover(read: ReadField): Promise<void> {
    const address = read("address");
    const { data, error } = await client.query(FindServers, { address });
    // Even if discovery fails, the person can type the servers in.
    setFound({ address, settings: data?.mailSettings[0], failure: error && describe(error) });
  }

  if (!found) {
    return (
      <Page title={t("adding.title")} back="/accounts">
        <div className="card stack">
          <Form submit={t("adding.continue")} onSubmit={discover}>
            <Field
              label={t("adding.address")}
              name="address"
              type="email"
              autoComplete="email"
              placeholder={t("adding.example")}
              required
              autoFocus
            />
          </Form>
          {Boolean(data?.oauthProviders.length) && <p className="or">{t("adding.or")}</p>}
          {data?.oauthProviders.map((provider) => (
            <ProviderButton key={provider} provider={provider} />
          ))}
        </div>
      </Page>
    );
  }

  const { address, settings, failure } = found;
  async function create(servers: Servers): Promise<CreateAccountMutation["identityCreate"]> {
    const protocol = servers.imap ? "IMAP" : "SMTP";
    return (await mutate(CreateAccount, { input: { identifier: address, protocol, ...servers } })).identityCreate;
  }

  return (
    <Page
      title={t("adding.title")}
      back="/accounts"
      action={
        <button className="quiet" onClick={() => setFound(undefined)}>
          {t("adding.another")}
        </button>
      }
    >
      <div className="card stack">
        <header>
          <h2>{address}</h2>
          <p className="muted" role="status">
            {failure ?? t(`adding.${adviceOn(settings)}`)}
          </p>
        </header>
        {settings?.oauthProvider ? (
          <ProviderButton provider={settings.oauthProvider} address={address} />
        ) : (
          <ServersForm purpose="adding" address={address} imap={settings?.imap} smtp={settings?.smtp} save={create} />
        )}
      </div>
    </Page>
  );
}

function adviceOn(settings: Found["settings"]): "notFound" | "atProvider" | "found" {
  if (!settings) return "notFound";
  // DNS can be forged, so the hosts are never hidden.
  return settings.oauthProvider ? "atProvider" : "found";
}
