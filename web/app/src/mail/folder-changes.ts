// Tells the list and the reading pane that a folder no longer holds what they have loaded.

import { useEffect, useRef } from "react";
import { useChanges } from "../api/feed";
import type { TargetFragment } from "../generated/graphql";

export type FolderRef = TargetFragment["mailbox"];

const listeners = new Set<(folder?: FolderRef) => void>();

/** Without a folder, it may be any. */
export function announceFolder(folder?: FolderRef): void {
  for (const listener of listeners) listener(folder);
}

export function useFolderChanges(isShown: (folder: FolderRef) => boolean, onChange: () => void): void {
  const latest = useRef({ isShown, onChange });
  useEffect(() => {
    latest.current = { isShown, onChange };
  });
  useEffect(() => {
    function listener(folder?: FolderRef): void {
      if (!folder || latest.current.isShown(folder)) latest.current.onChange();
    }
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }, []);
  useChanges(["MAIL", "IDENTITY"], onChange);
}
