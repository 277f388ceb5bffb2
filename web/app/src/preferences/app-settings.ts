// What this app keeps in the user's `appSettings`, so that it follows them from one browser to the next.

import { useMemo } from "react";
import { changePreferences, preferences, useCurrentPreferences } from "./store";

export interface AppSettings {
  /** How long a mail waits after Send. */
  undoSeconds: number;
  /** Addresses, in lower case, whose remote pictures load without asking. */
  pictureSenders: string[];
}

const USUAL_UNDO_SECONDS = 10;

/** Any of the person's apps can write there, so nothing is taken on trust. */
function read({ undoSeconds, pictureSenders }: Partial<Record<keyof AppSettings, unknown>> = {}): AppSettings {
  return {
    undoSeconds: typeof undoSeconds === "number" && undoSeconds >= 0 ? Math.round(undoSeconds) : USUAL_UNDO_SECONDS,
    pictureSenders: Array.isArray(pictureSenders) ? pictureSenders.filter((one) => typeof one === "string") : [],
  };
}

export function appSettings(): AppSettings {
  return read(preferences()?.appSettings);
}

export function useAppSettings(): AppSettings {
  const stored = useCurrentPreferences()?.appSettings;
  return useMemo(() => read(stored), [stored]);
}

/** Shows at once. If the gateway refuses, it is put back and the promise rejects. */
export function changeAppSettings(change: Partial<AppSettings>): Promise<void> {
  return changePreferences({ appSettings: change });
}
