import { useEffect, useState, type ReactElement, type ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { accepted, anonymousClient } from "../api/client";
import { session } from "../auth/session";
import { graphql } from "../generated";
import type { Problem } from "../i18n/explain";
import { Alert } from "../ui/Alert";
import { Doorway } from "../ui/Doorway";
import { Field, Form, type ReadField } from "../ui/Form";

const CheckLink = graphql(`
  query CheckLink($token: String!) {
    linkIsValid(token: $token)
  }
`);

type Reply = Promise<{ userErrors: Problem[] }>;

interface Props {
  title: string;
  /** Where the site offers no links on request, `off` is shown. An invitation's link works even then. */
  request: { isOffered?: boolean; off: string; lead: string; send: (email: string) => Reply; sent: string };
  complete: { lead: string; submit: string; send: (token: string, read: ReadField) => Reply; done: string };
  /** The fields of the form that the link leads to. */
  children: ReactNode;
}

type Step = { name: "request" | "expired" | "mailed" | "done" } | { name: "check" | "complete"; token: string };

/** The token is in the fragment, which a browser sends to no server. */
function stepOfAddress(): Step {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  return token ? { name: "check", token } : { name: "request" };
}

/** Sign-up and reset go alike: ask for a link, then come back by it and fill in a form. */
export function MailedLink({ title, request, complete, children }: Props): ReactElement {
  const { t } = useTranslation("self-service");
  const [step, setStep] = useState(stepOfAddress);
  useEffect(() => {
    // Opening the link in the tab that asked for it loads no new page.
    const follow = (): void => setStep(stepOfAddress());
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);

  useEffect(() => {
    if (step.name !== "check") return;
    // Without an answer the form is shown, and the gateway decides when it is sent.
    const asking = anonymousClient.query(CheckLink, { token: step.token }).subscribe(({ data }) => {
      const isUsed = data?.linkIsValid === false;
      if (isUsed) history.replaceState(null, "", location.pathname);
      setStep(isUsed ? { name: "expired" } : { ...step, name: "complete" });
    });
    return () => asking.unsubscribe();
  }, [step]);

  async function ask(read: ReadField): Promise<void> {
    accepted(await request.send(read("email")));
    setStep({ name: "mailed" });
  }

  async function finish(token: string, read: ReadField): Promise<void> {
    const reply = await complete.send(token, read);
    const expired = reply.userErrors.some(({ code }) => code === "TOKEN_INVALID");
    if (!expired) {
      accepted(reply);
      // Someone else may be signed in at this browser.
      session.requirePassword?.();
    }
    history.replaceState(null, "", location.pathname);
    setStep({ name: expired ? "expired" : "done" });
  }

  switch (step.name) {
    case "check":
      return <Doorway title={title} lead={t("checkingLink")} />;
    case "mailed":
      return <Doorway title={t("checkMail")} lead={request.sent} />;
    case "done":
      return (
        <Doorway title={complete.done} lead={t("canSignIn")}>
          <a className="button primary" href="/mail">
            {t("signIn")}
          </a>
        </Doorway>
      );
    case "complete":
      return (
        <Doorway title={title} lead={complete.lead}>
          <Form key={step.token} submit={complete.submit} onSubmit={(read) => finish(step.token, read)}>
            {children}
          </Form>
        </Doorway>
      );
    default:
      return (
        <Doorway title={title} lead={request.isOffered ? request.lead : request.off}>
          {step.name === "expired" && <Alert>{t("expired")}</Alert>}
          {request.isOffered && (
            <Form submit={t("mailMe")} onSubmit={ask}>
              <Field label={t("address")} name="email" type="email" autoComplete="email" required autoFocus />
            </Form>
          )}
          <p className="links">
            <a href="/">{t("backToSignIn")}</a>
          </p>
        </Doorway>
      );
  }
}
