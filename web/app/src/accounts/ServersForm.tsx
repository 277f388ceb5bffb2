import { useState, type ReactElement } from "react";
import { useLocation } from "wouter";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type {
  CheckFragment,
  MailServerInput,
  Protocol,
  Security,
  ServerFragment,
} from "../generated/graphql";
import { Field, Form, type ReadField } from "../ui/Form";
import { Checks } from "./Checks";
import { CreateAccount } from "./operations";

function readServer(read: ReadField, protocol: Protocol): MailServerInput | undefined {
  const host = read(`${protocol}.host`).trim();
  if (!host) return undefined;
  return {
    host,
    port: Number(read(`${protocol}.port`)),
    security: read(`${protocol}.security`) as Security,
    username: read(`${protocol}.username`),
    password: read("password"),
  };
}

interface Props {
  address: string;
  imap?: ServerFragment | null;
  smtp?: ServerFragment | null;
}

export function ServersForm({ address, imap, smtp }: Props): ReactElement {
  const [, navigate] = useLocation();
  const [checks, setChecks] = useState<CheckFragment[]>([]);

  async function create(read: ReadField): Promise<void> {
    setChecks([]);
    const servers = { imap: readServer(read, "IMAP"), smtp: readServer(read, "SMTP") };
    if (!servers.imap && !servers.smtp) throw new Error("Name at least one server.");
    const { identityCreate } = await mutate(CreateAccount, {
      input: { identifier: address, protocol: servers.imap ? "IMAP" : "SMTP", ...servers },
    });
    setChecks(identityCreate.checks);
    if (identityCreate.userErrors.some(({ code }) => code === "CONNECTION_FAILED")) {
      throw new Error("The account was not added. See what each server said, above.");
    }
    accepted(identityCreate);
    reloadViews();
    navigate("/accounts");
  }

  return (
    <Form submit="Check and add" onSubmit={create}>
      <Server
        protocol="IMAP"
        checks={checks}
        server={imap ?? { host: "", port: 993, security: "TLS", username: address }}
      />
      <Server
        protocol="SMTP"
        checks={checks}
        server={smtp ?? { host: "", port: 587, security: "STARTTLS", username: address }}
      />
      <Field
        label="Password"
        name="password"
        type="password"
        autoComplete="off"
        required
        autoFocus={Boolean(imap ?? smtp)}
      />
    </Form>
  );
}

function Server({
  protocol,
  server,
  checks,
}: {
  protocol: Protocol;
  server: ServerFragment;
  checks: CheckFragment[];
}): ReactElement {
  return (
    <fieldset className="server">
      <legend>
        {protocol === "IMAP" ? "Mailbox" : "Sending"} ({protocol})
      </legend>
      <Field
        label="Host"
        name={`${protocol}.host`}
        defaultValue={server.host}
        autoCapitalize="off"
        spellCheck={false}
      />
      <Field
        label="Port"
        name={`${protocol}.port`}
        defaultValue={server.port}
        type="number"
        min={1}
        max={65535}
        required
      />
      <label className="field">
        <span>Security</span>
        <select name={`${protocol}.security`} defaultValue={server.security}>
          <option>TLS</option>
          <option>STARTTLS</option>
          <option value="NONE">None</option>
        </select>
      </label>
      <Field
        label="Username"
        name={`${protocol}.username`}
        defaultValue={server.username}
        autoCapitalize="off"
        required
      />
      <Checks checks={checks.filter((check) => check.protocol === protocol)} />
    </fieldset>
  );
}
