// Finds out who is there, and asks for their first screen. It draws nothing, so it runs while the screens' code loads.

import { earlyClient } from "./api/client";
import { explainSignIn } from "./auth/failures";
import { completeSignIn, continueSignIn, SIGNED_IN_PATH } from "./auth/keycloak";
import { session } from "./auth/session";
import { askForRowsEarly } from "./mail/conversations";
import { ListFolders } from "./mail/operations";
import { currentPlace, showsList } from "./mail/place";
import { MeDocument } from "./shell/me";

export type Entrance = { page: "signup" | "reset" | "app" } | { page: "welcome"; failure?: string };

/** Runs before React does, since a code from Keycloak can be redeemed only once. */
export async function enter(): Promise<Entrance> {
  if (location.pathname === "/signup") return { page: "signup" };
  if (location.pathname === "/reset") return { page: "reset" };
  try {
    if (location.pathname === SIGNED_IN_PATH) await completeSignIn();
    else await continueSignIn();
    if (await session.resume()) {
      askForFirstScreen();
      return { page: "app" };
    }
    // Someone who follows a link to a draft wants the draft, and may be signed in to Keycloak already.
    if (location.pathname !== "/") await session.signIn();
    return { page: "welcome" };
  } catch (error) {
    return { page: "welcome", failure: explainSignIn(error) };
  }
}

/** Only what the shell asks for as it starts. A reply that it left lying would be old by the time it was taken. */
function askForFirstScreen(): void {
  if (showsList(location.pathname)) askForRowsEarly(currentPlace());
  void earlyClient.query(MeDocument, {}).toPromise();
  void earlyClient.query(ListFolders, {}).toPromise();
}
