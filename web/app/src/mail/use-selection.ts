import { useMemo, useState } from "react";
import type { ConversationList } from "./conversation-list";
import type { Conversation } from "./conversations";
import type { Target } from "./targets";

export interface Selection {
  /** Of the rows that are loaded. */
  chosen: ReadonlySet<Conversation>;
  isAll: boolean;
  /** All loaded rows were selected at once, so the rest of the list can be offered. */
  offersWhole: boolean;
  /** Once the rest is selected too. `count` is in messages, less those of the conversations that are left out. */
  whole?: { count: number; exceptCount: number };
  targets: () => Target[];
  /** With `range`, all from the one toggled last to this one. */
  toggle: (conversation: Conversation, range?: boolean) => void;
  toggleAll: () => void;
  selectWhole: (allId: string, count: number) => void;
  clear: () => void;
}

interface State {
  list?: ConversationList;
  /** By message, so that a conversation stays selected when an answer arrives. */
  ids: ReadonlySet<string>;
  last?: string;
  offersWhole?: boolean;
  whole?: {
    allId: string;
    count: number;
    /** When the newest and the oldest loaded row arrived. What turns up above the oldest is not selected. */
    newest: number;
    oldest: number;
    /** The messages that were loaded. */
    known: ReadonlySet<string>;
    /** They stay left out when their rows are no longer loaded. */
    except: Conversation[];
  };
}

const NONE: State = { ids: new Set() };

function arrivalOf({ latest }: Conversation): number {
  return Date.parse(latest.receivedAt);
}

function messageIdsOf(rows: Conversation[]): string[] {
  return rows.flatMap(({ messages }) => messages.map(({ id }) => id));
}

function idsOf(rows: Conversation[]): string[] {
  return [...messageIdsOf(rows), ...rows.filter(({ earlier }) => earlier.count > 0).map(({ id }) => id)];
}

export function useSelection(list: ConversationList, listed: Conversation[]): Selection {
  const [state, setState] = useState(NONE);
  return useMemo(() => {
    const { ids, last, whole, offersWhole = false } = state.list === list ? state : NONE;
    const spared = new Set(messageIdsOf(whole?.except ?? []));
    const isSpared = ({ messages }: Conversation): boolean => messages.some(({ id }) => spared.has(id));
    const firstKnown = listed.findIndex(({ latest }) => whole?.known.has(latest.id));
    // Mail that is moved here keeps its date, and so lands among the others.
    const hasComeSince = (row: Conversation): boolean =>
      Boolean(whole && arrivalOf(row) > whole.oldest && !whole.known.has(row.latest.id));
    // Times are in seconds, so within one second only the order tells.
    const isLater = (row: Conversation, index: number): boolean =>
      hasComeSince(row) || (arrivalOf(row) === whole?.newest && index < firstKnown);
    const later = new Set(listed.filter(isLater));
    const isInWhole = (row: Conversation): boolean => Boolean(whole) && !later.has(row) && !isSpared(row);
    const chosen = new Set(
      listed.filter((row) => row.messages.some(({ id, presence }) => !presence && (ids.has(id) || isInWhole(row)))),
    );
    const isAll = listed.length > 0 && chosen.size === listed.length;
    const clear = (): void => setState(NONE);
    const choose = (rows: Conversation[], rest: Partial<State>): void =>
      setState({ list, ids: new Set(rows.map(({ latest }) => latest.id)), ...rest });

    function toggle(conversation: Conversation, range = false): void {
      const to = listed.indexOf(conversation);
      const from = range ? listed.findIndex(({ latest }) => latest.id === last) : -1;
      const span = from < 0 ? [conversation] : listed.slice(Math.min(from, to), Math.max(from, to) + 1);
      const spanIds = new Set(messageIdsOf(span));
      const isOutside = ({ messages }: Conversation): boolean => !messages.some(({ id }) => spanIds.has(id));
      const isOff = chosen.has(conversation);
      const rows = isOff ? [...chosen].filter(isOutside) : [...chosen, ...span];
      const except = [...(whole?.except.filter(isOutside) ?? []), ...(isOff ? span : [])];
      // With no row ticked, nothing must be selected out of sight.
      if (!rows.length) clear();
      else choose(rows, { last: conversation.latest.id, offersWhole, whole: whole && { ...whole, except } });
    }

    function selectWhole(allId: string, count: number): void {
      const newest = listed.reduce((time, row) => Math.max(time, arrivalOf(row)), -Infinity);
      const oldest = listed.reduce((time, row) => Math.min(time, arrivalOf(row)), Infinity);
      choose(listed, { whole: { allId, count, newest, oldest, known: new Set(messageIdsOf(listed)), except: [] } });
    }

    const sizeOf = ({ messages, earlier, matchCount }: Conversation): number =>
      matchCount || messages.length + earlier.count;
    // What has come since and is ticked all the same. The list's id does not stand for it.
    const added = messageIdsOf([...later].filter((row) => chosen.has(row))).filter((id) => !whole?.known.has(id));
    const wasCounted = (row: Conversation): boolean => !hasComeSince(row);
    const spareCount = whole?.except.filter(wasCounted).reduce((sum, row) => sum + sizeOf(row), 0) ?? 0;
    const count = Math.max((whole?.count ?? 0) + added.length - spareCount, chosen.size);

    function targets(): Target[] {
      if (!whole) return [...chosen].map((row) => list.targetOf(row));
      // No row that shows as unticked is taken, whatever the list's id stands for.
      const except = [...new Set(idsOf([...whole.except, ...listed.filter((row) => !chosen.has(row))]))];
      const named = [whole.allId, ...added];
      const messages = [...chosen].flatMap((row) => row.messages);
      return [{ messages, whole: list.wholeOf({ ids: () => Promise.resolve(named), except, count }, clear) }];
    }

    return {
      chosen,
      isAll,
      offersWhole: offersWhole && chosen.size > 0,
      whole: whole && chosen.size ? { count, exceptCount: whole.except.length } : undefined,
      targets,
      toggle,
      toggleAll: () =>
        isAll ? clear() : choose(listed, { offersWhole: true, whole: whole && { ...whole, except: [] } }),
      selectWhole,
      clear,
    };
  }, [list, listed, state]);
}
