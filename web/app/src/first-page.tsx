import type { ReactElement } from "react";
import { flushSync } from "react-dom";
import { explainSignIn } from "./auth/failures";
import { session } from "./auth/session";
import { Welcome } from "./auth/Welcome";
import type { Entrance } from "./entrance";
import { textsOf } from "./i18n/language";
import { clearOpenActions } from "./mail/open-actions";
import { show } from "./root";
import { Reset } from "./self-service/Reset";
import { Signup } from "./self-service/Signup";
import { App } from "./shell/App";
import { Doorway } from "./ui/Doorway";

const t = textsOf("auth");

export function showFirstPage(entrance: Entrance): void {
  if (entrance.page === "app") session.onSignOut?.(showSignOut);
  show(pageOf(entrance));
}

function pageOf(entrance: Entrance): ReactElement {
  switch (entrance.page) {
    case "signup":
      return <Signup />;
    case "reset":
      return <Reset />;
    case "welcome":
      return <Welcome failure={entrance.failure} />;
    case "app":
      return <App />;
  }
}

/** Takes the mail off the screen at once, however long the servers take. */
function showSignOut(outcome: Promise<string | undefined>): void {
  flushSync(() => show(<Doorway title={t("signingOut")} lead={t("wait")} />));
  clearOpenActions();
  history.replaceState(null, "", "/");
  void outcome.catch(explainSignIn).then((failure) => show(<Welcome failure={failure} />));
}
