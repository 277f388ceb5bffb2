// What this app keeps in the user's `appSettings`, so that it follows them from one browser to the next.

import { useMemo } from "react";
import { changePreferences, preferences, useCurrentPreferences } from "./store";

export interface AppSettings {
  /** How long a mail waits after Send. */
  undoSeconds: number;
  /** Addresses, in lower case, whose remote pictures load without asking. */
  pictureSenders: string[];
  /** By keyword. The gateway reads the names, for `label:` in a search. */
  labels: Record<string, { name: string; color?: string }>;
}

const USUAL_UNDO_SECONDS = 10;

function readLabels(stored: unknown): AppSettings["labels"] {
  const entries = Object.entries(typeof stored === "object" && stored ? stored : {}).flatMap(([keyword, label]) => {
    const { name, color } = (label ?? {}) as { name?: unknown; color?: unknown };
    const isColor = typeof color === "string" && /^#[\da-f]{6}$/i.test(color);
    return typeof name === "string" && name ? [[keyword, { name, color: isColor ? color : undefined }] as const] : [];
  });
  return Object.fromEntries(entries);
}

/** Any of the person's apps can write there, so nothing is taken on trust. */
function read({ undoSeconds, pictureSenders, labels }: Partial<Record<keyof AppSettings, unknown>> = {}): AppSettings {
  return {
    undoSeconds: typeof undoSeconds === "number" && undoSeconds >= 0 ? Math.round(undoSeconds) : USUAL_UNDO_SECONDS,
    pictureSenders: Array.isArray(pictureSenders) ? pictureSenders.filter((one) => typeof one === "string") : [],
    labels: readLabels(labels),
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
