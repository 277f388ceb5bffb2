import { useEffect, useRef, useState } from "react";
import { ask } from "../api/client";
import { oneAtATime } from "../api/one-at-a-time";
import { useStore } from "../api/store";
import type { SummaryFragment } from "../generated/graphql";
import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { conversationsAhead } from "./ahead";
import { useFolderChanges, type FolderRef } from "./folder-changes";
import { noteKeywords } from "./labels";
import { OpenConversation } from "./operations";
import { moment, ownChanges, withChanges, type Known } from "./own-changes";

const t = textsOf("mail");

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

/** As many as the gateway gives at once. */
const BATCH = 100;

async function loadBatch(id: string, before?: string): Promise<Opened | null> {
  const askedAt = moment();
  const found = (await ask(OpenConversation, { id, before })).message;
  if (!found) return null;
  const { conversation, ...own } = found;
  noteKeywords(conversation.flatMap(({ keywords }) => keywords));
  const messages = conversation.map((one) => ({ ...one, askedAt }));
  return { message: { ...own, askedAt }, messages, hasEarlier: messages.length >= BATCH };
}

/** Adds earlier messages until there are enough, or no more. */
export async function loadBack(
  opened: Opened,
  isEnough: (messages: Message[]) => boolean = () => false,
): Promise<Opened> {
  let { messages, hasEarlier } = opened;
  while (hasEarlier && !isEnough(messages)) {
    const batch = await loadBatch(opened.message.id, messages[0]?.id);
    if (!batch) throw new Error(t("reader.gone"));
    [messages, hasEarlier] = [[...batch.messages, ...messages], batch.hasEarlier];
  }
  return { ...opened, messages, hasEarlier };
}

export async function loadOpened(id: string, count = BATCH): Promise<Opened | null> {
  const newest = await loadBatch(id);
  if (!newest) return null;
  const hasOwn = (messages: Message[]): boolean => messages.some((one) => one.id === id);
  const opened = await loadBack(newest, (messages) => messages.length >= count && hasOwn(messages));
  return hasOwn(opened.messages) ? opened : { ...opened, messages: [...opened.messages, opened.message] };
}

/** Whether the pane shows its text without being asked to. */
export function startsOpen({ id, seen }: Message, { message, messages }: Opened): boolean {
  return !seen || id === message.id || id === messages.at(-1)?.id;
}

/** Whether a change in `folder` may change the conversation of a message in `own`. */
export function concerns({ id, role, identity }: FolderRef, own?: FolderRef): boolean {
  return !own || id === own.id || (identity.id === own.identity.id && (role === "INBOX" || role === "SENT"));
}

/** A message within its conversation, kept up to date, and as the person's own actions have left it. */
export function useConversation(id: string): State & { showEarlier: () => void } {
  // What was loaded ahead shows at once, and is loaded again like any other.
  const [{ opened, failure }, setState] = useState<State>(() => ({ opened: conversationsAhead.get(id) }));
  const [count, setCount] = useState(BATCH);
  const reload = useRef<() => void>();
  useEffect(() => {
    let isWanted = true;
    reload.current = oneAtATime(() =>
      loadOpened(id, count).then(
        (loaded) => (isWanted ? setState({ opened: loaded }) : undefined),
        // A failed reload must not take away what is on the screen.
        (error: unknown) => (isWanted ? setState((state) => ({ ...state, failure: explain(error) })) : undefined),
      ),
    );
    reload.current();
    return () => void (isWanted = false);
  }, [id, count]);
  useFolderChanges(
    (folder) => concerns(folder, opened?.message.mailbox),
    () => reload.current?.(),
  );

  const changes = useStore(ownChanges);
  return {
    failure,
    opened: opened && {
      ...opened,
      message: withChanges(opened.message, changes),
      messages: opened.messages.map((one) => withChanges(one, changes)),
    },
    showEarlier: () => setCount((opened?.messages.length ?? 0) + BATCH),
  };
}
