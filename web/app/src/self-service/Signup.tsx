import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { anonymousClient, mutate } from "../api/client";
import { config } from "../config";
import { graphql } from "../generated";
import { Field } from "../ui/Form";
import { MailedLink } from "./MailedLink";

const RequestSignup = graphql(`
  mutation RequestSignup($email: String!, $languages: [String!]) {
    signupRequest(email: $email, languages: $languages) { userErrors { ...Problem } }
  }
`);

const CompleteSignup = graphql(`
  mutation CompleteSignup($token: String!, $input: SignupInput!) {
    signupComplete(token: $token, input: $input) { userErrors { ...Problem } }
  }
`);

export function Signup(): ReactElement {
  const { t } = useTranslation("self-service");
  // Some systems report tags such as en-US@posix, which the gateway would refuse.
  const languages = navigator.languages.filter((tag) => /^[a-z0-9-]+$/i.test(tag)).slice(0, 5);
  return (
    <MailedLink
      title={t("signup.title")}
      request={{
        isOffered: config.features.signup,
        off: t("signup.off"),
        lead: t("signup.ask"),
        sent: t("signup.sent"),
        send: async (email) =>
          (await mutate(RequestSignup, { email, languages }, anonymousClient)).signupRequest,
      }}
      complete={{
        lead: t("signup.lead"),
        submit: t("signup.submit"),
        done: t("signup.done"),
        async send(token, read) {
          const input = {
            username: read("username"),
            password: read("password"),
            firstName: read("firstName"),
            lastName: read("lastName"),
          };
          return (await mutate(CompleteSignup, { token, input }, anonymousClient)).signupComplete;
        },
      }}
    >
      <Field label={t("signup.firstName")} name="firstName" autoComplete="given-name" required autoFocus />
      <Field label={t("signup.lastName")} name="lastName" autoComplete="family-name" required />
      <Field label={t("signup.username")} name="username" autoComplete="username" autoCapitalize="off" required />
      <Field label={t("signup.password")} name="password" type="password" autoComplete="new-password" required />
    </MailedLink>
  );
}
