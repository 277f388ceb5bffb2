// A list that may have thousands of rows loaded. When its mail changes, all rows become stale, but only those on the
// screen are loaded again. The others follow once they are scrolled to.

import { Store } from "../api/store";
import { explain } from "../i18n/explain";
import { soleFolderOf } from "../search/terms";
import {
  covers,
  isFiltered,
  loadEarlier,
  loadPage,
  PAGE_SIZE,
  roleOf,
  type Conversation,
  type Listing,
  type Page,
} from "./conversations";
import { accountFolders, allFolders, reloadFolders, type Folder } from "./folders";
import { moment, type Known } from "./own-changes";
import type { Target, Whole } from "./targets";

export interface ListState extends Page {
  /** Of the last answer. Zero before the first. */
  askedAt: number;
  /** What was asked for before this moment is stale. */
  changedAt: number;
  failure?: string;
}

/** How far above the screen stale rows are loaded too, so that scrolling up does not take a request a row. */
const LOOK_BACK = PAGE_SIZE / 2;
/** Before asking again from a cursor that has not moved. */
const PAUSE_MS = 1000;

/** Replaces the rows from number `start` on, as far as the page reaches. */
function merge({ rows, next }: Page, start: number, page: Page): Pick<Page, "rows" | "next"> {
  const threadIds = new Set(page.rows.map(({ id }) => id));
  const messageIds = new Set(page.rows.flatMap(({ messages }) => messages.map(({ id }) => id)));
  const isReplaced = (row: Conversation): boolean => threadIds.has(row.id) || messageIds.has(row.latest.id);

  // The rest joins on only where the page ends in a row that has not moved. After any other, there may be a gap.
  const lastId = page.rows.at(-1)?.latest.id;
  const end = page.next ? rows.findLastIndex(({ latest }) => latest.id === lastId) : -1;
  const [head, tail] = [rows.slice(0, start), end >= start ? rows.slice(end + 1) : []];
  const kept = (some: Conversation[]): Conversation[] => some.filter((row) => !isReplaced(row));
  return { rows: [...kept(head), ...page.rows, ...kept(tail)], next: tail.length ? next : page.next };
}

/** Of a search such as `in:trash`. Any other folder of that name is searched too, and then there is no one role. */
function roleNamedBy({ search }: Listing, folders: Folder[]): Folder["role"] {
  const wanted = soleFolderOf(search);
  const named = folders.filter(({ role, path }) =>
    [role, path.at(-1), path.join("/")].some((name) => name && name.toLowerCase() === wanted),
  );
  const role = named[0]?.role ?? null;
  return named.every((folder) => folder.role === role) ? role : null;
}

export class ConversationList extends Store<ListState> {
  #isLoading = false;
  #pauses = 0;

  constructor(readonly listing: Listing) {
    super({ rows: [], isWhole: true, outages: new Map(), askedAt: 0, changedAt: 1 });
  }

  readonly markStale = (): void => this.set({ ...this.get(), changedAt: moment(), failure: undefined });

  /**
   * Takes one step towards having rows `from` to `to` up to date, and more rows if `to` is past the last. Call it again
   * after each change of the state.
   */
  show(from: number, to: number): void {
    const { rows, next, askedAt, changedAt, failure } = this.get();
    if (this.#isLoading || this.#pauses || failure) return;
    const isStale = (index: number): boolean => (rows[index]?.askedAt ?? Infinity) < changedAt;

    let start = rows.findIndex((_, index) => index >= from && index <= to && isStale(index));
    if (start >= 0) {
      const highest = Math.max(start - LOOK_BACK, 0);
      while (start > highest && isStale(start - 1)) start--;
      void this.#load(start, rows[start - 1]?.cursor);
    } else if (!rows.length && askedAt < changedAt) void this.#load(0);
    else if (next && to >= rows.length) void this.#load(rows.length, next);
  }

  async #load(start: number, after?: string): Promise<void> {
    this.#isLoading = true;
    const askedAt = moment();
    const outcome = await loadPage(this.listing, after).catch((error: unknown) => explain(error));
    if (typeof outcome !== "string" && after && outcome.next === after) {
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    }
    this.#isLoading = false;

    const state = this.get();
    if (typeof outcome === "string") {
      // If a change came meanwhile, it is worth another try.
      this.set(state.changedAt > askedAt ? { ...state } : { ...state, failure: outcome });
      if (this.listing.folder) reloadFolders();
      return;
    }
    const hasReturned = [...state.outages.keys()].some((id) => !outcome.outages.has(id));
    const changedAt = hasReturned ? Math.max(askedAt, state.changedAt) : state.changedAt;
    this.set({ ...outcome, ...merge(state, start, outcome), askedAt, changedAt });
    // The sidebar says the same as the list.
    if (hasReturned || [...outcome.outages.keys()].some((id) => !accountFolders(id)?.outage)) reloadFolders();
  }

  /** The row as an action reaches it. */
  targetOf(row: Conversation): Target {
    const { messages, earlier } = row;
    if (earlier.count <= 0) return { messages };
    return { messages, earlier: { ...earlier, threadId: row.id, load: () => this.#loadEarlier(row) } };
  }

  /** All of the list, as an action reaches it. */
  wholeOf(named: Pick<Whole, "ids" | "except" | "count">, onAction: () => void): Whole {
    const { listing } = this;
    const folders = allFolders().filter((folder) => covers(listing, folder));
    return {
      ...named,
      isFiltered: isFiltered(listing),
      role: listing.folder ? folders[0]?.role : (roleOf(listing) ?? roleNamedBy(listing, folders)),
      folderId: listing.folder,
      folders: isFiltered(listing) || named.except.length ? undefined : folders,
      onAction: (takesAway) => {
        onAction();
        return takesAway ? this.pause() : () => undefined;
      },
    };
  }

  /** Loads no rows until the returned function is called, since those would be about to go. */
  pause(): () => void {
    this.#pauses++;
    return () => {
      this.#pauses--;
      this.markStale();
    };
  }

  async #loadEarlier(row: Conversation): Promise<Known[]> {
    const { rows } = this.get();
    const before = rows[rows.findIndex(({ id }) => id === row.id) - 1];
    return loadEarlier(this.listing, row, before?.cursor).catch((error: unknown) => {
      this.markStale();
      throw error;
    });
  }
}
