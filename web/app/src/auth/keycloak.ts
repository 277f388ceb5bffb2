import { ErrorResponse, UserManager, type User } from "oidc-client-ts";
import { SessionEnded } from "postern-client";
import { config } from "../config";
import { currentLocale } from "../i18n/format";
import { textsOf } from "../i18n/language";
import { dropSubscription } from "../push/browser";
import { isSignedOut, needsPassword, noteSignOut, onSignOutInOtherTab, setNeedsPassword } from "./ended";
import { signOutOfGateway } from "./gateway";
import type { Session, SignOutListener } from "./session";

/** Apart from /oauth, where a mail provider's redirect also brings a `state` and a `code`. */
export const SIGNED_IN_PATH = "/signed-in";

const TIMEOUT_MS = 10_000;
const PUSH_TIMEOUT_MS = 3000;

const t = textsOf("auth");

const users = new UserManager({
  authority: config.issuer ?? "",
  client_id: config.clientId,
  redirect_uri: location.origin + SIGNED_IN_PATH,
  post_logout_redirect_uri: `${location.origin}/`,
  // Renewed when needed instead: a timer misses its moment while a laptop sleeps.
  automaticSilentRenew: false,
  requestTimeoutInSeconds: TIMEOUT_MS / 1000,
});

let renewal: Promise<string> | undefined;
let onSignOut: SignOutListener | undefined;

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

function tokenOf(user: User, refused?: string): string | Promise<string> {
  if (user.access_token !== refused && (user.expires_in ?? 0) > 5) return user.access_token;
  // One at a time, since a realm may let each refresh token work only once.
  return (renewal ??= renew());
}

async function token(refused?: string): Promise<string> {
  const user = await users.getUser();
  if (user && isSignedOut(user)) await users.removeUser();
  if (!user || isSignedOut(user) || needsPassword()) throw new SessionEnded();
  return tokenOf(user, refused);
}

async function isKeycloakUp(): Promise<boolean> {
  const url = `${users.settings.authority.replace(/\/$/, "")}/.well-known/openid-configuration`;
  const response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => null);
  return response?.ok ?? false;
}

/** The gateway ends a session's pushes too, but it may be down. The next start makes up for a failure here. */
function endPushes(): Promise<unknown> {
  const timeout = new Promise((resolve) => setTimeout(resolve, PUSH_TIMEOUT_MS));
  return Promise.race([dropSubscription().catch(console.warn), timeout]);
}

/** Gives what the person should know, unless the browser leaves for Keycloak's page. */
async function signOut(user: User): Promise<string | undefined> {
  // First, so that it holds however far the rest gets.
  noteSignOut(user);
  const pushesEnded = endPushes();
  const lastToken = await Promise.resolve(tokenOf(user)).catch(() => user.access_token);
  await users.removeUser();
  await Promise.all([signOutOfGateway(lastToken), pushesEnded]);
  // A redirect to a Keycloak that is down would end on the browser's error page.
  if (!(await isKeycloakUp())) return t("signedOutHere");
  await users.signoutRedirect({ id_token_hint: user.id_token, redirectMethod: "replace" });
  return undefined;
}

/**
 * Comes back to `continueSignIn`. `prompt=login` alone would keep the session, and let nobody but its user in. After a
 * logout without a redirect, Keycloak may give the next session the same id, which the gateway refuses.
 */
async function endUnwanted(user: User): Promise<void> {
  noteSignOut(user);
  await users.removeUser();
  await Promise.all([signOutOfGateway(user.access_token), endPushes()]);
  await users.signoutRedirect({ id_token_hint: user.id_token, state: user.state ?? "/", redirectMethod: "replace" });
}

async function showForm(state: unknown): Promise<void> {
  setNeedsPassword(false);
  await users.signinRedirect({ state, prompt: "login", ui_locales: currentLocale(), redirectMethod: "replace" });
}

/** Back leads to Keycloak's page, which answers the same request again. Only its first answer is of use. */
async function isAwaited(reply: string): Promise<boolean> {
  return Boolean(await users.settings.stateStore.get(new URL(reply).searchParams.get("state") ?? ""));
}

export async function completeSignIn(): Promise<void> {
  const reply = location.href;
  history.replaceState(null, "", "/");
  if (!(await isAwaited(reply))) {
    history.replaceState(null, "", "/mail");
    return;
  }
  let user: User;
  try {
    user = await users.signinRedirectCallback(reply);
  } catch (error) {
    if (!(error instanceof ErrorResponse && needsPassword())) throw error;
    // Keycloak has no session to end.
    await users.removeUser();
    return showForm(error.state);
  }
  if (isSignedOut(user) || needsPassword()) return endUnwanted(user);
  if (typeof user.state === "string") history.replaceState(null, "", location.origin + user.state);
}

/** Goes on to the form, if Keycloak has just ended a session that was in a sign-in's way. */
export async function continueSignIn(): Promise<void> {
  const reply = location.href;
  if (location.pathname !== "/" || !new URL(reply).searchParams.has("state")) return;
  history.replaceState(null, "", "/");
  if (await isAwaited(reply)) await showForm((await users.signoutRedirectCallback(reply)).userState);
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
  signIn: () =>
    users.signinRedirect({
      state: location.pathname + location.search,
      ui_locales: currentLocale(),
      // Only asks whether there is a session. `completeSignIn` ends it, and goes on to the form.
      prompt: needsPassword() ? "none" : undefined,
    }),
  requirePassword: () => setNeedsPassword(true),
  async signOut() {
    const user = await users.getUser();
    onSignOut?.(user ? signOut(user) : Promise.resolve(undefined));
  },
  onSignOut(listener) {
    onSignOut = listener;
    const clear = (): void => listener(users.removeUser().then(() => undefined));
    onSignOutInOtherTab(clear);
    // Back can bring a page out of the browser's cache, where it heard nothing.
    addEventListener("pageshow", ({ persisted }) => {
      if (persisted) void users.getUser().then((user) => (!user || isSignedOut(user) ? clear() : undefined));
    });
  },
};
