import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import type { CheckFragment, Protocol, Security, ServerFragment } from "../generated/graphql";
import { Field, SelectField, type ReadField } from "../ui/Form";
import { Checks } from "./Checks";

const ENCRYPTED: Security[] = ["TLS", "STARTTLS"];

const USUAL = {
  IMAP: { host: "", port: 993, security: "TLS" },
  SMTP: { host: "", port: 587, security: "STARTTLS" },
} as const;

/** Nothing, if the host was left empty. */
export function readServer(read: ReadField, name: "imap" | "smtp"): ServerFragment | undefined {
  const host = read(`${name}.host`).trim();
  if (!host) return undefined;
  return {
    host,
    port: Number(read(`${name}.port`)),
    security: read(`${name}.security`) as Security,
    username: read(`${name}.username`),
  };
}

interface Props {
  protocol: Protocol;
  address: string;
  server?: ServerFragment | null;
  checks: CheckFragment[];
}

export function ServerFields({ protocol, address, server, checks }: Props): ReactElement {
  const { t } = useTranslation("accounts");
  const { host, port, security, username } = server ?? { ...USUAL[protocol], username: address };
  const name = protocol.toLowerCase();
  const verbatim = { autoCapitalize: "off", spellCheck: false };
  return (
    <fieldset className="server">
      <legend>{t(`protocols.${protocol}`)}</legend>
      <Field label={t("servers.host")} name={`${name}.host`} defaultValue={host} {...verbatim} />
      <Field label={t("servers.port")} name={`${name}.port`} defaultValue={port} type="number" min={1} max={65535} required />
      <SelectField label={t("servers.security")} name={`${name}.security`} defaultValue={security}>
        {ENCRYPTED.map((kind) => (
          <option key={kind}>{kind}</option>
        ))}
        <option value="NONE">{t("servers.none")}</option>
      </SelectField>
      <Field label={t("servers.username")} name={`${name}.username`} defaultValue={username} {...verbatim} required />
      <Checks checks={checks.filter((check) => check.protocol === protocol)} />
    </fieldset>
  );
}
