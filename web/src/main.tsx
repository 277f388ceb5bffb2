import { StrictMode, type ReactElement } from "react";
import { createRoot } from "react-dom/client";
import { completeSignIn, SIGNED_IN_PATH } from "./auth/keycloak";
import { session } from "./auth/session";
import { Welcome } from "./auth/Welcome";
import { Reset } from "./self-service/Reset";
import { Signup } from "./self-service/Signup";
import { App } from "./shell/App";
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
  if (location.pathname === "/signup") return <Signup />;
  if (location.pathname === "/reset") return <Reset />;
  try {
    if (location.pathname === SIGNED_IN_PATH) await completeSignIn();
    if (await session.resume()) return <App />;
    // Someone who follows a link to a draft wants the draft, and may be signed in to Keycloak already.
    if (location.pathname !== "/") await session.signIn();
    return <Welcome />;
  } catch (error) {
    return <Welcome failure={messageOf(error)} />;
  }
}

ignoreRepeatedPresses();
const root = document.getElementById("root");
if (!root) throw new Error("index.html has no #root");
void firstPage().then((page) => createRoot(root).render(<StrictMode>{page}</StrictMode>));
