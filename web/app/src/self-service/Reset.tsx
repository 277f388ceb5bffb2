import type { ReactElement } from "react";
import { anonymousClient, mutate } from "../api/client";
import { graphql } from "../generated";
import { Field } from "../ui/Form";
import { MailedLink } from "./MailedLink";

const RequestReset = graphql(`
  mutation RequestReset($email: String!) {
    credentialResetRequest(email: $email) { userErrors { code field message } }
  }
`);

const CompleteReset = graphql(`
  mutation CompleteReset($token: String!, $password: String!) {
    credentialResetComplete(token: $token, password: $password) { userErrors { code field message } }
  }
`);

/** Invitations lead here too, so the words must also suit someone who never had a password. */
export function Reset(): ReactElement {
  return (
    <MailedLink
      title="Choose a password"
      request={{
        lead: "Give your account’s address, and you will get a link.",
        sent: "If that address has an account, a link is on its way. It works for an hour.",
        send: async (email) =>
          (await mutate(RequestReset, { email }, anonymousClient)).credentialResetRequest,
      }}
      complete={{
        lead: "This signs you out wherever you are signed in.",
        submit: "Set password",
        done: "Your password is set",
        send: async (token, read) =>
          (await mutate(CompleteReset, { token, password: read("password") }, anonymousClient))
            .credentialResetComplete,
      }}
    >
      <Field
        label="New password"
        name="password"
        type="password"
        autoComplete="new-password"
        required
        autoFocus
      />
    </MailedLink>
  );
}
