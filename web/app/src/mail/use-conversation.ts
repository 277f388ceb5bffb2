import { useEffect, useMemo, useState } from "react";
import { ask } from "../api/client";
import { oneAtATime } from "../api/one-at-a-time";
import { useStore } from "../api/store";
import type { SummaryFragment } from "../generated/graphql";
import { explain } from "../i18n/explain";
import { useFolderChanges } from "./folder-changes";
import { OpenConversation } from "./operations";
import { moment, ownChanges, withChanges, type Known } from "./own-changes";

export type Message = Known<SummaryFragment>;

export interface Opened {
  /** The one that the address names. */
  message: Message;
  /** Oldest first, with that one. */
  messages: Message[];
  /** Whether there may be messages before those. */
  hasEarlier: boolean;
}

interface State {
  /** Null once the message is gone. */
  opened?: Opened | null;
  failure?: string;
}

async function loadOpened(id: string): Promise<Opened | null> {
  const askedAt = moment();
  const found = (await ask(OpenConversation, { id })).message;
  if (!found) return null;
  const { conversation, ...own } = found;
  const all = conversation.some((one) => one.id === id) ? conversation : [...conversation, own];
  return { message: { ...own, askedAt }, messages: all.map((one) => ({ ...one, askedAt })), hasEarlier: false };
}

/** A message within its conversation, kept up to date, and as the person's own actions have left it. */
export function useConversation(id: string): State {
  const [{ opened, failure }, setState] = useState<State>({});
  const reload = useMemo(
    () =>
      oneAtATime(() =>
        loadOpened(id).then(
          (loaded) => setState({ opened: loaded }),
          // A failed reload must not take away what is on the screen.
          (error: unknown) => setState((state) => ({ ...state, failure: explain(error) })),
        ),
      ),
    [id],
  );
  useEffect(reload, [reload]);
  useFolderChanges(({ id: folderId, role, identity }) => {
    const own = opened?.message.mailbox;
    return !own || folderId === own.id || (identity.id === own.identity.id && (role === "INBOX" || role === "SENT"));
  }, reload);

  const changes = useStore(ownChanges);
  return {
    failure,
    opened: opened && {
      ...opened,
      message: withChanges(opened.message, changes),
      messages: opened.messages.map((one) => withChanges(one, changes)),
    },
  };
}
