import { useEffect, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { config } from "../config";
import { Alert } from "../ui/Alert";
import { Doorway } from "../ui/Doorway";
import { explainSignIn } from "./failures";
import { session } from "./session";

export function Welcome({ failure }: { failure?: string }): ReactElement {
  const { t } = useTranslation("auth");
  const [ownFailure, setFailure] = useState<string>();
  const { signup, passwordReset } = config.features;

  useEffect(() => {
    // Back can bring this page out of the browser's cache after the person has signed in.
    const refresh = ({ persisted }: PageTransitionEvent): void => (persisted ? location.reload() : undefined);
    addEventListener("pageshow", refresh);
    return () => removeEventListener("pageshow", refresh);
  }, []);

  function signIn(): void {
    session.signIn().catch((error: unknown) => setFailure(explainSignIn(error)));
  }

  return (
    <Doorway title={t("welcome", { name: config.name })} lead={t("lead")}>
      <Alert>{ownFailure ?? failure}</Alert>
      <button className="primary" onClick={signIn}>
        {config.issuer ? t("signIn") : t("tryAgain")}
      </button>
      <p className="links">
        {signup && <a href="/signup">{t("createAccount")}</a>}
        {passwordReset && <a href="/reset">{t("forgotPassword")}</a>}
      </p>
    </Doorway>
  );
}
