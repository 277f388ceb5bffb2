import { useEffect, useMemo } from "react";
import { useLocation } from "wouter";
import { useStore } from "../api/store";
import { ConversationList } from "./conversation-list";
import { covers, type Conversation } from "./conversations";
import { useFolderChanges } from "./folder-changes";
import { ownChanges, withChanges } from "./own-changes";
import { showsList, usePlace } from "./place";

/** The list that the address names. The shell holds it, so that its first page waits for no other request. */
export function useListOfPlace(): ConversationList {
  const [path] = useLocation();
  const { folder, account, search, show, within } = usePlace().place;
  const isShown = showsList(path);
  const list = useMemo(
    () => new ConversationList({ folder, account, search, within, show }),
    [folder, account, search, show, within],
  );
  useEffect(() => (isShown ? list.show(0, -1) : undefined), [list, isShown]);
  useFolderChanges((changed) => covers(list.listing, changed), list.markStale);
  return list;
}

/** The loaded rows, as the person's own actions have left them. */
export function useConversations(list: ConversationList): Conversation[] {
  const { rows } = useStore(list);
  const changes = useStore(ownChanges);
  return useMemo(
    () =>
      rows.flatMap((row) => {
        if (!row.messages.some(({ id }) => changes.has(id))) return [row];
        const messages = row.messages
          .map((message) => withChanges(message, changes))
          .filter(({ presence }) => presence !== "gone");
        return messages.length ? [{ ...row, messages }] : [];
      }),
    [rows, changes],
  );
}

export function isReturning({ messages }: Conversation): boolean {
  return messages.some(({ presence }) => presence === "returning");
}
