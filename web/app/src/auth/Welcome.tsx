import type { ReactElement } from "react";
import { config } from "../config";
import { Alert } from "../ui/Alert";
import { Doorway } from "../ui/Doorway";
import { useAction } from "../ui/use-action";
import { session } from "./session";

export function Welcome({ failure }: { failure?: string }): ReactElement {
  const action = useAction();
  return (
    <Doorway title="Welcome to Postern" lead="Write from all your mail accounts, and never lose a word.">
      <Alert>{action.failure ?? failure}</Alert>
      <button className="primary" onClick={() => action.run(() => session.signIn())}>
        {config.issuer ? "Sign in with Keycloak" : "Try again"}
      </button>
      {config.issuer && (
        <p className="links">
          <a href="/signup">Create an account</a>
          <a href="/reset">Forgot your password?</a>
        </p>
      )}
    </Doorway>
  );
}
