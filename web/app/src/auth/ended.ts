// Keycloak's cookie signs a browser in with no password. These notes say when it must not.

import type { User } from "oidc-client-ts";

/** For all tabs: the id of the session that was last signed out of. Keycloak may not have heard of that. */
const SIGNED_OUT = "postern.signed-out";
/** For this tab: no session that exists now will do. */
const NEEDS_PASSWORD = "postern.needs-password";

const idOf = ({ profile }: User): string => profile.sid ?? "";

export function noteSignOut(user: User): void {
  localStorage.setItem(SIGNED_OUT, idOf(user));
}

export function isSignedOut(user: User): boolean {
  return localStorage.getItem(SIGNED_OUT) === idOf(user);
}

export function onSignOutInOtherTab(listener: () => void): void {
  addEventListener("storage", ({ key, newValue }) => {
    if (key === SIGNED_OUT && newValue !== null) listener();
  });
}

export function needsPassword(): boolean {
  return sessionStorage.getItem(NEEDS_PASSWORD) !== null;
}

export function setNeedsPassword(needed: boolean): void {
  if (needed) sessionStorage.setItem(NEEDS_PASSWORD, "true");
  else sessionStorage.removeItem(NEEDS_PASSWORD);
}
