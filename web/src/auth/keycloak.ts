import { ErrorResponse, UserManager } from "oidc-client-ts";
import { SessionEnded } from "postern-client";
import { config } from "../config";
import type { Session } from "./session";

/** Apart from /oauth, where a mail provider's redirect also brings a `state` and a `code`. */
export const SIGNED_IN_PATH = "/signed-in";

const users = new UserManager({
  authority: config.issuer ?? "",
  client_id: config.clientId,
  redirect_uri: location.origin + SIGNED_IN_PATH,
  post_logout_redirect_uri: `${location.origin}/`,
  // Renewed when needed instead: a timer misses its moment while a laptop sleeps.
  automaticSilentRenew: false,
});

let renewal: Promise<string> | undefined;

async function renew(): Promise<string> {
  try {
    const user = await users.signinSilent();
    if (!user) throw new SessionEnded();
    return user.access_token;
  } catch (error) {
    throw error instanceof ErrorResponse && error.error === "invalid_grant" ? new SessionEnded() : error;
  } finally {
    renewal = undefined;
  }
}

async function token(refused?: string): Promise<string> {
  const user = await users.getUser();
  if (!user) throw new SessionEnded();
  if (user.access_token !== refused && (user.expires_in ?? 0) > 5) return user.access_token;
  // One at a time, since a realm may let each refresh token work only once.
  return (renewal ??= renew());
}

export async function completeSignIn(): Promise<void> {
  const reply = location.href;
  history.replaceState(null, "", "/");
  const { state } = await users.signinRedirectCallback(reply);
  if (typeof state === "string") history.replaceState(null, "", location.origin + state);
}

export const keycloakSession: Session = {
  token,
  async resume() {
    try {
      return Boolean(await token());
    } catch (error) {
      if (error instanceof SessionEnded) return false;
      throw error;
    }
  },
  signIn: () => users.signinRedirect({ state: location.pathname + location.search }),
  signOut: () => users.signoutRedirect(),
};
