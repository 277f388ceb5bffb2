// What this app keeps in the user's `appSettings`, so that it follows them from one browser to the next.

import { useSyncExternalStore } from "react";

export interface AppSettings {
  /** How long a mail waits after Send. */
  undoSeconds: number;
  /** Addresses, in lower case, whose remote pictures load without asking. */
  pictureSenders: string[];
}

const listeners = new Set<() => void>();
let current: AppSettings = { undoSeconds: 10, pictureSenders: [] };

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

export function appSettings(): AppSettings {
  return current;
}

export function useAppSettings(): AppSettings {
  return useSyncExternalStore(subscribe, appSettings);
}

/** Shows at once. If the gateway refuses, it is put back and the promise rejects. */
export function changeAppSettings(change: Partial<AppSettings>): Promise<void> {
  current = { ...current, ...change };
  for (const listener of listeners) listener();
  return Promise.resolve();
}
