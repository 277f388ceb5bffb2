// The rows of a list of mail, a page at a time, as the gateway orders and groups them.

import { ask } from "../api/client";
import { nextOf } from "../api/use-pages";
import type { CheckOutcome, MailboxRole, MessageFilter, RowFragment, SummaryFragment } from "../generated/graphql";
import { textsOf } from "../i18n/language";
import type { FolderRef } from "./folder-changes";
import { ListMessages, ListThreads } from "./operations";
import { moment, type Known } from "./own-changes";
import type { Place } from "./place";

const t = textsOf("mail");

/** The parts of a place that decide what is listed. */
export type Listing = Pick<Place, "folder" | "search" | "show" | "within">;

export interface Conversation {
  id: string;
  /** Where the list goes on after it. */
  cursor: string;
  askedAt: number;
  latest: SummaryFragment;
  /** Oldest first. Of a long conversation, only the newest. */
  messages: Known[];
  /** Of the messages before those. */
  earlier: { count: number; unreadCount: number };
  /** The newest of the messages that a search has found. */
  hitId?: string;
  /** False where the page that it came with may lack mail. */
  isFromWholePage: boolean;
}

export interface Page {
  rows: Conversation[];
  next?: string;
  isWhole: boolean;
  /** By identity id. */
  outages: ReadonlyMap<string, CheckOutcome>;
}

export const PAGE_SIZE = 50;

export function filterOf({ search, show }: Listing): MessageFilter {
  return { search, seen: show === "unread" ? false : undefined, flagged: show === "flagged" ? true : undefined };
}

/** Of a list over all accounts. Null is every folder but Trash and Junk. */
export function roleOf({ search, within }: Listing): MailboxRole | null {
  if (!search) return "INBOX";
  return within === "trash" ? "TRASH" : within === "junk" ? "JUNK" : null;
}

export function covers(listing: Listing, { id, role }: FolderRef): boolean {
  if (listing.folder) return id === listing.folder;
  return roleOf(listing) ? role === roleOf(listing) : role !== "TRASH" && role !== "JUNK";
}

function rowOf(thread: RowFragment, cursor: string, askedAt: number, isFromWholePage: boolean): Conversation {
  const { id, latest, messages, totalCount, unreadCount } = thread;
  return {
    id,
    cursor,
    askedAt,
    latest,
    messages: messages.map((message) => ({ ...message, askedAt })),
    earlier: {
      count: totalCount - messages.length,
      unreadCount: unreadCount - messages.filter(({ seen }) => !seen).length,
    },
    isFromWholePage,
  };
}

export async function loadPage(listing: Listing, after?: string): Promise<Page> {
  const askedAt = moment();
  const variables = { filter: filterOf(listing), first: PAGE_SIZE, after };
  if (listing.folder) {
    const { mailbox } = await ask(ListThreads, { id: listing.folder, ...variables });
    if (!mailbox) throw new Error(t("folders.gone"));
    const rows = mailbox.threads.edges.map(({ cursor, node }) => rowOf(node, cursor, askedAt, true));
    return { rows, next: nextOf(mailbox.threads.pageInfo), isWhole: true, outages: new Map() };
  }
  const { messages } = await ask(ListMessages, { role: roleOf(listing), ...variables });
  const groups = new Map<string, typeof messages.edges>();
  for (const edge of messages.edges) {
    const { id, mailbox, references, messageId } = edge.node;
    const key = `${mailbox.id} ${references[0] ?? messageId ?? id}`;
    groups.set(key, [...(groups.get(key) ?? []), edge]);
  }
  const rows = [...groups].flatMap(([id, edges]) => {
    const all = edges.map(({ node }) => node).reverse();
    const counts = { totalCount: all.length, unreadCount: all.filter(({ seen }) => !seen).length };
    const [first] = edges;
    if (!first) return [];
    const row = rowOf({ id, latest: first.node, messages: all, ...counts }, first.cursor, askedAt, true);
    return [{ ...row, hitId: listing.search && first.node.id }];
  });
  rows.sort((a, b) => Date.parse(b.latest.receivedAt) - Date.parse(a.latest.receivedAt));
  const outages = new Map(messages.unreachable.map(({ identity, check }) => [identity.id, check.outcome]));
  return { rows, next: nextOf(messages.pageInfo), isWhole: !outages.size, outages };
}

/** The messages of a long conversation that its row leaves out. `after` is the cursor of the row before it. */
export function loadEarlier(listing: Listing, row: Conversation, after?: string): Promise<Known[]> {
  return loadPage(listing, after).then(() => Promise.reject(new Error(`${t("list.changed")} ${row.latest.subject}`)));
}

export function holds({ messages, hitId }: Conversation, id?: string): boolean {
  return id !== undefined && (hitId === id || messages.some((message) => message.id === id));
}

/** The message that its row opens. */
export function entryOf({ hitId, latest }: Conversation): string {
  return hitId ?? latest.id;
}
