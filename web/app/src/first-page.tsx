import type { ReactElement } from "react";
import { flushSync } from "react-dom";
import { explainSignIn } from "./auth/failures";
import { completeSignIn, continueSignIn, SIGNED_IN_PATH } from "./auth/keycloak";
import { session } from "./auth/session";
import { Welcome } from "./auth/Welcome";
import { textsOf } from "./i18n/language";
import { Reset } from "./self-service/Reset";
import { Signup } from "./self-service/Signup";
import { App } from "./shell/App";
import { Doorway } from "./ui/Doorway";

type Show = (page: ReactElement) => void;

const t = textsOf("auth");

/** Runs before React does, since a code from Keycloak can be redeemed only once. */
export async function firstPage(show: Show): Promise<ReactElement> {
  if (location.pathname === "/signup") return <Signup />;
  if (location.pathname === "/reset") return <Reset />;
  try {
    if (location.pathname === SIGNED_IN_PATH) await completeSignIn();
    else await continueSignIn();
    if (await session.resume()) {
      session.onSignOut?.((outcome) => showSignOut(outcome, show));
      return <App />;
    }
    // Someone who follows a link to a draft wants the draft, and may be signed in to Keycloak already.
    if (location.pathname !== "/") await session.signIn();
    return <Welcome />;
  } catch (error) {
    return <Welcome failure={explainSignIn(error)} />;
  }
}

/** Takes the mail off the screen at once, however long the servers take. */
function showSignOut(outcome: Promise<string | undefined>, show: Show): void {
  flushSync(() => show(<Doorway title={t("signingOut")} lead={t("wait")} />));
  history.replaceState(null, "", "/");
  void outcome.catch(explainSignIn).then((failure) => show(<Welcome failure={failure} />));
}
