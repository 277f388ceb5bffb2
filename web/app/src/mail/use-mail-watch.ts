import { useEffect, useState } from "react";
import { postern } from "../api/client";
import { reloadMail, useChanges } from "../api/feed";
import { useRetry } from "../api/use-retry";
import { hear } from "./counts";
import { forgetFolders, reloadFolders, useFolders } from "./folders";

/** Loads the folders, and keeps all mail on the screen up to date. Gives false once the gateway refuses to watch it. */
export function useMailWatch(): boolean {
  const [isWatched, setWatched] = useState(true);
  useEffect(() => {
    reloadFolders();
    // A lost connection is reported by the change feed, which shares the socket.
    const stop = postern.followInboxes({
      everyMailbox: true,
      onEvent: hear,
      onStatus: (status) => setWatched(status !== "failed"),
    });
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
  return isWatched;
}
