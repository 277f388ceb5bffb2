// Where a draft is shown, and which one is.

import { addressOf, currentPlace } from "../mail/place";

const listeners = new Set<() => void>();
const shown = new Set<string>();

/** The address that shows a draft: beside the mail that is on the screen, or else among the drafts. */
export function addressOfDraft(id: string): string {
  return location.pathname === "/mail" ? addressOf({ ...currentPlace(), draft: id }) : `/drafts/${id}`;
}

export function isOnScreen(id: string): boolean {
  return shown.has(id);
}

export function setOnScreen(id: string, isShown: boolean): void {
  if (isShown) shown.add(id);
  else shown.delete(id);
  for (const listener of listeners) listener();
}

export function watchScreen(listener: () => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}
