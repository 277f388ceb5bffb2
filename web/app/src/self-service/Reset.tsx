import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { anonymousClient, mutate } from "../api/client";
import { config } from "../config";
import { graphql } from "../generated";
import { Field } from "../ui/Form";
import { MailedLink } from "./MailedLink";

const RequestReset = graphql(`
  mutation RequestReset($email: String!) {
    credentialResetRequest(email: $email) { userErrors { ...Problem } }
  }
`);

const CompleteReset = graphql(`
  mutation CompleteReset($token: String!, $password: String!) {
    credentialResetComplete(token: $token, password: $password) { userErrors { ...Problem } }
  }
`);

/** Invitations lead here too, so the words must also suit someone who never had a password. */
export function Reset(): ReactElement {
  const { t } = useTranslation("self-service");
  return (
    <MailedLink
      title={t("reset.title")}
      request={{
        isOffered: config.features.passwordReset,
        off: t("reset.off"),
        lead: t("reset.ask"),
        sent: t("reset.sent"),
        send: async (email) =>
          (await mutate(RequestReset, { email }, anonymousClient)).credentialResetRequest,
      }}
      complete={{
        lead: t("reset.lead"),
        submit: t("reset.submit"),
        done: t("reset.done"),
        send: async (token, read) =>
          (await mutate(CompleteReset, { token, password: read("password") }, anonymousClient))
            .credentialResetComplete,
      }}
    >
      <Field
        label={t("reset.password")}
        name="password"
        type="password"
        autoComplete="new-password"
        required
        autoFocus
      />
    </MailedLink>
  );
}
