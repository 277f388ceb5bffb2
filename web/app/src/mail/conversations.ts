// The rows of a list of mail, a page at a time, as the gateway orders and groups them.

import { ask, earlyClient } from "../api/client";
import { nextOf } from "../api/use-pages";
import type { CheckOutcome, MailboxRole, MessageFilter, RowsFragment, SummaryFragment } from "../generated/graphql";
import { textsOf } from "../i18n/language";
import { namesFolders } from "../search/terms";
import type { FolderRef } from "./folder-changes";
import { isMergedIn } from "./folders";
import { noteKeywords } from "./labels";
import { CountFolder, CountMerged, EarlierInFolder, EarlierMerged, ListFolder, ListMerged } from "./operations";
import { moment, type Known } from "./own-changes";
import type { Place } from "./place";

const t = textsOf("mail");

/** The parts of a place that decide what is listed. */
export type Listing = Pick<Place, "folder" | "account" | "search" | "show" | "within">;

export interface Conversation {
  id: string;
  /** Where the list goes on after it. */
  cursor: string;
  askedAt: number;
  latest: SummaryFragment;
  /** Oldest first. Of a long conversation, only the newest. */
  messages: Known[];
  /** As the gateway counted its messages. */
  totalCount: number;
  /** Of the messages before those. */
  earlier: { count: number; unreadCount: number };
  /** The newest of the messages that a search has found. */
  hitId?: string;
  /** How many of its messages the filter matches. Zero without one. */
  matchCount: number;
  /** False where the page that it came with may lack mail. */
  isFromWholePage: boolean;
}

export interface Page {
  rows: Conversation[];
  next?: string;
  isWhole: boolean;
  /** Stands for all of the list, as it was when the page was read. */
  allId?: string;
  /** By identity id. */
  outages: ReadonlyMap<string, CheckOutcome>;
}

export const PAGE_SIZE = 50;

export function filterOf({ search, show }: Listing): MessageFilter {
  return {
    search,
    timeZone: search && Intl.DateTimeFormat().resolvedOptions().timeZone,
    seen: show === "unread" ? false : undefined,
    flagged: show === "flagged" ? true : undefined,
  };
}

/** Of a list over all accounts. Null is every folder but Trash and Junk. */
export function roleOf({ search, within }: Listing): MailboxRole | null {
  if (!search) return "INBOX";
  return within === "trash" ? "TRASH" : within === "junk" ? "JUNK" : null;
}

/** The arguments of a list that is no one folder's. */
export function scopeOf(listing: Listing): { role: MailboxRole | null; identityIds?: string[] } {
  return { role: roleOf(listing), identityIds: listing.account ? [listing.account] : undefined };
}

export function covers(listing: Listing, { id, role, identity }: FolderRef): boolean {
  if (listing.folder) return id === listing.folder;
  if (!isMergedIn(listing.account, identity.id)) return false;
  if (!listing.within && namesFolders(listing.search)) return true;
  return roleOf(listing) ? role === roleOf(listing) : role !== "TRASH" && role !== "JUNK";
}

function pageOf(listing: Listing, after?: string): { filter: MessageFilter; first: number; after?: string } {
  return { filter: filterOf(listing), first: PAGE_SIZE, after };
}

/** Sends the request that the list's first page will make. */
export function askForRowsEarly(listing: Listing): void {
  const request = listing.folder
    ? earlyClient.query(ListFolder, { id: listing.folder, ...pageOf(listing) })
    : earlyClient.query(ListMerged, { ...scopeOf(listing), ...pageOf(listing) });
  void request.toPromise();
}

async function askForRows(listing: Listing, after?: string): Promise<RowsFragment> {
  const variables = pageOf(listing, after);
  if (!listing.folder) return (await ask(ListMerged, { ...scopeOf(listing), ...variables })).threads;
  const { mailbox } = await ask(ListFolder, { id: listing.folder, ...variables });
  if (!mailbox) throw new Error(t("folders.gone"));
  return mailbox.threads;
}

export async function loadPage(listing: Listing, after?: string): Promise<Page> {
  const askedAt = moment();
  const { edges, pageInfo, complete, unreachable, allId } = await askForRows(listing, after);
  noteKeywords(edges.flatMap(({ node }) => node.messages.flatMap(({ keywords }) => keywords)));
  const rows = edges.map(({ cursor, node: { id, latest, messages, matches, totalCount, unreadCount } }) => ({
    id,
    cursor,
    askedAt,
    latest,
    totalCount,
    messages: messages.map((message) => ({ ...message, askedAt })),
    earlier: {
      count: totalCount - messages.length,
      unreadCount: unreadCount - messages.filter(({ seen }) => !seen).length,
    },
    hitId: listing.search ? matches.at(-1)?.id : undefined,
    matchCount: matches.length,
    isFromWholePage: complete,
  }));
  const outages = new Map(unreachable.map(({ identity, check }) => [identity.id, check.outcome]));
  return { rows, next: nextOf(pageInfo), isWhole: complete, allId, outages };
}

export function isFiltered({ search, show }: Listing): boolean {
  return Boolean(search ?? show);
}

/** How many of its messages match, and the id that stands for just those. */
export async function countFolder(id: string, filter?: MessageFilter): Promise<{ totalCount: number; allId: string }> {
  const { mailbox } = await ask(CountFolder, { id, filter });
  if (!mailbox) throw new Error(t("folders.gone"));
  return mailbox.messages;
}

export async function countMessages(listing: Listing): Promise<number> {
  const filter = filterOf(listing);
  if (listing.folder) return (await countFolder(listing.folder, filter)).totalCount;
  return (await ask(CountMerged, { ...scopeOf(listing), filter })).messages.totalCount;
}

/** The messages of a long conversation that its row leaves out. `after` is the cursor of the row before it. */
export async function loadEarlier(listing: Listing, row: Conversation, after?: string): Promise<Known[]> {
  const askedAt = moment();
  const earlier: Known[] = [];
  while (earlier.length < row.earlier.count) {
    const variables = { filter: filterOf(listing), after, before: (earlier[0] ?? row.messages[0] ?? row.latest).id };
    const threads = listing.folder
      ? (await ask(EarlierInFolder, { id: listing.folder, ...variables })).mailbox?.threads
      : (await ask(EarlierMerged, { ...scopeOf(listing), ...variables })).threads;
    const [thread] = threads?.nodes ?? [];
    // One that has grown would give messages that the row did not count.
    if (thread?.id !== row.id || thread.totalCount > row.totalCount || !thread.messages.length) {
      throw new Error(t("list.changed"));
    }
    earlier.unshift(...thread.messages.map((message) => ({ ...message, askedAt })));
  }
  return earlier;
}

export function holds({ messages, hitId }: Conversation, id?: string): boolean {
  return id !== undefined && (hitId === id || messages.some((message) => message.id === id));
}

/** The message that its row opens. */
export function entryOf({ hitId, latest }: Conversation): string {
  return hitId ?? latest.id;
}
