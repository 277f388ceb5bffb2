import { StrictMode, type ReactElement } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import { completeSignIn, continueSignIn, SIGNED_IN_PATH } from "./auth/keycloak";
import { session } from "./auth/session";
import { Welcome } from "./auth/Welcome";
import { chooseLanguage } from "./i18n/language";
import { Reset } from "./self-service/Reset";
import { Signup } from "./self-service/Signup";
import { App } from "./shell/App";
import { Doorway } from "./ui/Doorway";
import { ignoreRepeatedPresses } from "./ui/repeats";
import { messageOf } from "./ui/use-action";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/shell.css";
import "./styles/lists.css";
import "./styles/mail.css";
import "./styles/composer.css";
import "./styles/history.css";
import "./styles/pages.css";

/** Runs before React does, since a code from Keycloak can be redeemed only once. */
async function firstPage(): Promise<ReactElement> {
  await chooseLanguage();
  if (location.pathname === "/signup") return <Signup />;
  if (location.pathname === "/reset") return <Reset />;
  try {
    if (location.pathname === SIGNED_IN_PATH) await completeSignIn();
    else await continueSignIn();
    if (await session.resume()) {
      session.onSignOut?.(showSignOut);
      return <App />;
    }
    // Someone who follows a link to a draft wants the draft, and may be signed in to Keycloak already.
    if (location.pathname !== "/") await session.signIn();
    return <Welcome />;
  } catch (error) {
    return <Welcome failure={messageOf(error)} />;
  }
}

/** Takes the mail off the screen at once, however long the servers take. */
function showSignOut(outcome: Promise<string | undefined>): void {
  flushSync(() => show(<Doorway title="Signing out" lead="One moment…" />));
  history.replaceState(null, "", "/");
  void outcome.catch(messageOf).then((failure) => show(<Welcome failure={failure} />));
}

function show(page: ReactElement): void {
  root.render(<StrictMode>{page}</StrictMode>);
}

const container = document.getElementById("root");
if (!container) throw new Error("index.html has no #root");
const root = createRoot(container);
ignoreRepeatedPresses();
void firstPage().then(show);
