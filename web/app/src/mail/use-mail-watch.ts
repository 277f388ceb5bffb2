import { useEffect, useState } from "react";
import { postern } from "../api/client";
import { reloadMail, useChanges } from "../api/feed";
import { useRetry } from "../api/use-retry";
import { hear } from "./counts";
import { forgetFolders, reloadFolders, useFolders } from "./folders";

function watch(setWatched: (isWatched: boolean) => void, identityIds?: string[]): () => void {
  // A lost connection is reported by the change feed, which shares the socket.
  return postern.followInboxes({
    identityIds,
    everyMailbox: true,
    onEvent: hear,
    onStatus: (status) => setWatched(status !== "failed"),
  });
}

/** Loads the folders, and keeps all mail on the screen up to date. Gives false once the gateway refuses to watch it. */
export function useMailWatch(): boolean {
  const [isWatched, setWatched] = useState(true);
  useEffect(() => {
    reloadFolders();
    const stop = watch(setWatched);
    // Where the gateway has to poll a folder, it may hear late or never of a flag that another program has set.
    const onReturn = (): void => (document.hidden ? undefined : reloadMail());
    document.addEventListener("visibilitychange", onReturn);
    return () => {
      document.removeEventListener("visibilitychange", onReturn);
      stop();
      forgetFolders();
    };
  }, []);
  useChanges(["MAIL", "IDENTITY"], reloadFolders);

  const { accounts, failure } = useFolders();
  useRetry(Boolean(failure) || [...accounts.values()].some(({ outage }) => outage), reloadFolders);

  // The gateway follows the person's own accounts as they come and go, but a shared mailbox only by name.
  const sharedIds = [...accounts].flatMap(([id, { isShared }]) => (isShared ? [id] : [])).join();
  const [areSharedWatched, setSharedWatched] = useState(true);
  useEffect(() => (sharedIds ? watch(setSharedWatched, sharedIds.split(",")) : undefined), [sharedIds]);
  return isWatched && (areSharedWatched || !sharedIds);
}
