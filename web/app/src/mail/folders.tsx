import { createContext, useContext, useEffect, type ReactElement, type ReactNode } from "react";
import { postern } from "../api/client";
import { reloadMail } from "../api/feed";
import { useLiveQuery } from "../api/use-live-query";
import type { FolderFragment as Folder } from "../generated/graphql";
import { ListFolders } from "./operations";

interface Folders {
  /** An account's folders: undefined while they load, and null if its server fails. */
  of: (identityId: string) => Folder[] | null | undefined;
  all: Folder[];
  /** In all inboxes. */
  unreadCount: number;
}

const FoldersContext = createContext<Folders>({ of: () => undefined, all: [], unreadCount: 0 });

export function useFolders(): Folders {
  return useContext(FoldersContext);
}

/** Loads every account's folders, and watches the inboxes. */
export function FoldersProvider({ children }: { children: ReactNode }): ReactElement {
  const { data, failure } = useLiveQuery(ListFolders, {}, "MAIL", "IDENTITY");

  // A lost connection is reported by the change feed, which shares the socket.
  useEffect(() => postern.followInboxes({ onEvent: reloadMail, onStatus: () => undefined }), []);
  // Only inboxes are watched, and another program may have changed any folder.
  useEffect(() => {
    const onReturn = (): void => (document.hidden ? undefined : reloadMail());
    document.addEventListener("visibilitychange", onReturn);
    return () => document.removeEventListener("visibilitychange", onReturn);
  }, []);

  const accounts = data?.me?.identities;
  const all = accounts?.flatMap(({ mailboxes }) => mailboxes ?? []) ?? [];
  const folders: Folders = {
    of: (identityId) => (!accounts && failure ? null : accounts?.find(({ id }) => id === identityId)?.mailboxes),
    all,
    unreadCount: all.reduce((sum, { role, unreadCount }) => sum + (role === "INBOX" ? unreadCount : 0), 0),
  };
  return <FoldersContext.Provider value={folders}>{children}</FoldersContext.Provider>;
}
