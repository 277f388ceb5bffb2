import { useState, type ReactElement } from "react";
import { useQuery } from "urql";
import { client, describe } from "../api/client";
import type { FindServersQuery } from "../generated/graphql";
import { Field, Form, type ReadField } from "../ui/Form";
import { Page } from "../ui/Page";
import { FindServers, Providers } from "./operations";
import { ProviderButton } from "./ProviderButton";
import { ServersForm } from "./ServersForm";

interface Found {
  address: string;
  settings?: FindServersQuery["mailSettings"][number];
  failure?: string;
}

export function AddAccount(): ReactElement {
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
      <Page title="Add an account">
        <div className="card stack">
          <Form submit="Continue" onSubmit={discover}>
            <Field
              label="Mail address"
              name="address"
              type="email"
              autoComplete="email"
              placeholder="you@example.org"
              required
              autoFocus
            />
          </Form>
          {Boolean(data?.oauthProviders.length) && <p className="or">or</p>}
          {data?.oauthProviders.map((provider) => (
            <ProviderButton key={provider} provider={provider} />
          ))}
        </div>
      </Page>
    );
  }

  const { address, settings, failure } = found;
  return (
    <Page
      title="Add an account"
      action={
        <button className="quiet" onClick={() => setFound(undefined)}>
          Use another address
        </button>
      }
    >
      <div className="card stack">
        <header>
          <h2>{address}</h2>
          <p className="muted" role="status">
            {failure ?? advice(settings)}
          </p>
        </header>
        {settings?.oauthProvider ? (
          <ProviderButton provider={settings.oauthProvider} address={address} />
        ) : (
          <ServersForm address={address} imap={settings?.imap} smtp={settings?.smtp} />
        )}
      </div>
    </Page>
  );
}

function advice(settings: Found["settings"]): string {
  if (!settings) return "No servers were found for this address. Your provider’s help pages will name them.";
  if (settings.oauthProvider) return "This account signs in at its provider, so no password is needed here.";
  // DNS can be forged, so the hosts are never hidden.
  return "These servers were found. Check that they are your provider’s before you give your password.";
}
