// The rows of a list of mail.

import { ask } from "../api/client";
import { nextOf } from "../api/use-pages";
import type { ListMessagesQuery, MessageFilter, SummaryFragment, TargetFragment } from "../generated/graphql";
import { ListMessages, ListThreads } from "./operations";
import type { Place } from "./place";

export interface Conversation {
  latest: SummaryFragment;
  /** All in one folder. */
  messages: TargetFragment[];
}

type Listed = ListMessagesQuery["messages"];

export interface Page {
  threads?: Conversation[];
  messages?: Listed["nodes"];
  unreachable?: Listed["unreachable"];
  next?: string;
}

export async function loadPage({ folder, search, show }: Place, after?: string): Promise<Page> {
  const filter: MessageFilter = { search };
  if (show === "unread") filter.seen = false;
  if (show === "flagged") filter.flagged = true;

  if (folder) {
    const { mailbox } = await ask(ListThreads, { id: folder, filter, after });
    if (!mailbox) throw new Error("This folder was renamed or deleted.");
    return { threads: mailbox.threads.nodes, next: nextOf(mailbox.threads.pageInfo) };
  }
  // No role is every folder but Trash and Junk.
  const { messages } = await ask(ListMessages, { role: search ? null : "INBOX", filter, after });
  return { messages: messages.nodes, unreachable: messages.unreachable, next: nextOf(messages.pageInfo) };
}

/** The gateway threads one folder at a time, so a list over several is grouped here, as far as it is loaded. */
function group(messages: Listed["nodes"]): Conversation[] {
  const conversations: Conversation[] = [];
  const byMessageId = new Map<string, Conversation>();
  for (const message of messages) {
    const { messageId, inReplyTo, references, mailbox } = message;
    const keys = [messageId, inReplyTo, ...references].flatMap((id) => (id ? [`${mailbox.id} ${id}`] : []));
    let conversation = keys.map((key) => byMessageId.get(key)).find(Boolean);
    if (!conversation) conversations.push((conversation = { latest: message, messages: [] }));
    if (message.receivedAt > conversation.latest.receivedAt) conversation.latest = message;
    conversation.messages.push(message);
    for (const key of keys) byMessageId.set(key, conversation);
  }
  return conversations;
}

export function conversationsOf(pages: Page[]): Conversation[] {
  const all = [
    ...pages.flatMap(({ threads = [] }) => threads),
    ...group(pages.flatMap(({ messages = [] }) => messages)),
  ];
  // A folder lists first what was put there last, which would lift an old mail to the top once its deletion is undone.
  return all.sort((a, b) => Date.parse(b.latest.receivedAt) - Date.parse(a.latest.receivedAt));
}

export function holds({ messages }: Conversation, id?: string): boolean {
  return messages.some((message) => message.id === id);
}
