import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { accepted } from "../api/client";
import { reloadViews } from "../api/feed";
import type { CheckFragment, MailServerInput, ServerFragment } from "../generated/graphql";
import { explain, Refused, type Problem } from "../i18n/explain";
import { Form, type ReadField } from "../ui/Form";
import { report } from "../ui/Snackbar";
import { useIsShown } from "../ui/use-is-shown";
import { adviceOf } from "./Checks";
import { PasswordFields } from "./PasswordFields";
import { readServer, ServerFields } from "./ServerFields";

export interface Servers {
  imap?: MailServerInput;
  smtp?: MailServerInput;
}

interface Props {
  purpose: "adding" | "connection";
  address: string;
  imap?: ServerFragment | null;
  smtp?: ServerFragment | null;
  /** How the servers did before this form was opened. */
  lastChecks?: CheckFragment[];
  /** A password that was left empty is left out. */
  save: (servers: Servers) => Promise<{ checks: CheckFragment[]; userErrors: Problem[] }>;
}

/** An account's servers and passwords. The gateway saves them only once it has signed in with them. */
export function ServersForm({ purpose, address, imap, smtp, lastChecks = [], save }: Props): ReactElement {
  const { t } = useTranslation("accounts");
  const [, navigate] = useLocation();
  const [checks, setChecks] = useState(lastChecks);
  const isShown = useIsShown();
  const isNew = purpose === "adding";

  function serversOf(read: ReadField): Servers {
    const [reading, sending] = [readServer(read, "imap"), readServer(read, "smtp")];
    if (!reading && !sending) throw new Error(t("servers.needsOne"));
    const password = read("imap.password") || undefined;
    // For a server that stays, the gateway knows whether it shares the mailbox's password.
    const shared = reading && !lacksPassword(sending, smtp) ? undefined : password;
    const servers = {
      imap: reading && { ...reading, password },
      smtp: sending && { ...sending, password: read("smtp.password") || shared },
    };
    // The gateway sends a stored password to no other server than the one that it was given for.
    if (lacksPassword(servers.imap, imap) || lacksPassword(servers.smtp, smtp)) {
      throw new Refused([{ message: t("servers.needsPassword"), field: ["imap", "password"] }]);
    }
    return servers;
  }

  async function check(servers: Servers): Promise<void> {
    setChecks([]);
    const reply = await save(servers);
    setChecks(reply.checks);
    const failed = reply.checks.find(({ outcome }) => outcome !== "OK");
    if (failed && reply.userErrors.length) throw new Error(`${adviceOf(failed.outcome)}.`);
    accepted(reply);
  }

  async function submit(read: ReadField): Promise<void> {
    try {
      await check(serversOf(read));
    } catch (error) {
      // A check can take long, and the person may have gone on to something else.
      if (isShown()) throw error;
      report({ text: `${t(`${purpose}.failed`, { address })} ${explain(error)}`, failed: true });
      return;
    }
    reloadViews();
    report({ text: t(`${purpose}.done`, { address }) });
    if (isShown()) navigate("/accounts");
  }

  return (
    <Form submit={t(`${purpose}.submit`)} onSubmit={submit}>
      <ServerFields protocol="IMAP" address={address} server={imap} checks={checks} />
      <ServerFields protocol="SMTP" address={address} server={smtp} checks={checks} />
      <PasswordFields isStored={!isNew} required={isNew} autoFocus={Boolean(imap ?? smtp)} />
    </Form>
  );
}

function lacksPassword(given?: MailServerInput, stored?: ServerFragment | null): boolean {
  if (!given || given.password) return false;
  return given.host !== stored?.host || given.port !== stored.port || given.security !== stored.security;
}
