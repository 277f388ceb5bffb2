import { useMemo, useState } from "react";
import type { Conversation } from "./conversations";

export interface Selection {
  /** Only what is listed, so that no action reaches mail that the person cannot see. */
  chosen: ReadonlySet<Conversation>;
  isAll: boolean;
  /** With `range`, all from the one toggled last to this one. */
  toggle: (conversation: Conversation, range?: boolean) => void;
  toggleAll: () => void;
}

export function useSelection(listed: Conversation[]): Selection {
  // By message, so that a conversation stays selected when an answer arrives.
  const [{ ids, last }, setState] = useState<{ ids: Set<string>; last?: string }>({ ids: new Set() });
  return useMemo(() => {
    const chosen = new Set(
      listed.filter(({ messages }) => messages.some(({ id, presence }) => !presence && ids.has(id))),
    );
    const isAll = listed.length > 0 && chosen.size === listed.length;
    const choose = (conversations: Conversation[], toggled?: Conversation): void =>
      setState({ ids: new Set(conversations.map(({ latest }) => latest.id)), last: toggled?.latest.id });

    function toggle(conversation: Conversation, range = false): void {
      const to = listed.indexOf(conversation);
      const from = range ? listed.findIndex(({ latest }) => latest.id === last) : -1;
      const span = new Set(from < 0 ? [conversation] : listed.slice(Math.min(from, to), Math.max(from, to) + 1));
      choose(
        chosen.has(conversation) ? [...chosen].filter((one) => !span.has(one)) : [...chosen, ...span],
        conversation,
      );
    }
    return { chosen, isAll, toggle, toggleAll: () => choose(isAll ? [] : listed) };
  }, [listed, ids, last]);
}
