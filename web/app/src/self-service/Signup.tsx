import type { ReactElement } from "react";
import { anonymousClient, mutate } from "../api/client";
import { graphql } from "../generated";
import { Field } from "../ui/Form";
import { MailedLink } from "./MailedLink";

const RequestSignup = graphql(`
  mutation RequestSignup($email: String!, $languages: [String!]) {
    signupRequest(email: $email, languages: $languages) { userErrors { code field message } }
  }
`);

const CompleteSignup = graphql(`
  mutation CompleteSignup($token: String!, $input: SignupInput!) {
    signupComplete(token: $token, input: $input) { userErrors { code field message } }
  }
`);

export function Signup(): ReactElement {
  // Some systems report tags such as en-US@posix, which the gateway would refuse.
  const languages = navigator.languages.filter((tag) => /^[a-z0-9-]+$/i.test(tag)).slice(0, 5);
  return (
    <MailedLink
      title="Create an account"
      request={{
        lead: "First, a link to confirm your address.",
        sent: "Unless that address has an account already, a link is on its way. It works for 24 hours.",
        send: async (email) =>
          (await mutate(RequestSignup, { email, languages }, anonymousClient)).signupRequest,
      }}
      complete={{
        lead: "Choose how you will sign in.",
        submit: "Create account",
        done: "Your account is ready",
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
      <Field label="First name" name="firstName" autoComplete="given-name" required autoFocus />
      <Field label="Last name" name="lastName" autoComplete="family-name" required />
      <Field label="Username" name="username" autoComplete="username" autoCapitalize="off" required />
      <Field label="Password" name="password" type="password" autoComplete="new-password" required />
    </MailedLink>
  );
}
