// What the person has removed leaves the screen before the gateway answers. Bringing something back makes a newer
// revision of it, which shows again.

import { useSyncExternalStore } from "react";

const listeners = new Set<() => void>();
/** The last revision that is hidden, by key. */
let hidden: ReadonlyMap<string, number> = new Map();

function hide(key: string, revision: number): void {
  hidden = new Map(hidden).set(key, revision);
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** `remove` gives the revision that it removed. If it throws or gives none, the thing shows again. */
export async function removeAtOnce(key: string, remove: () => Promise<number | undefined>): Promise<void> {
  let revision: number | undefined;
  hide(key, Infinity);
  try {
    revision = await remove();
  } finally {
    hide(key, revision ?? 0);
  }
}

export function useIsRemoved(): (key: string, revision: number) => boolean {
  const now = useSyncExternalStore(subscribe, () => hidden);
  return (key, revision) => revision <= (now.get(key) ?? 0);
}
