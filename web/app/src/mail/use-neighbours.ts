import { useState } from "react";
import { holds, type Conversation } from "./conversations";
import { isReturning } from "./use-list";

interface Neighbours {
  current?: Conversation;
  /** The nearest row below (1) or above (-1) the open one, other than those that hold one of `goneIds`. */
  beside: (direction: 1 | -1, goneIds?: ReadonlySet<string>) => Conversation | undefined;
}

/** The open row may have left the list, as when it was read under the Unread filter. Its old neighbours then count. */
export function useNeighbours(rows: Conversation[], openId?: string): Neighbours {
  const current = rows.find((row) => holds(row, openId));
  const [last, remember] = useState(rows);
  if (current && last !== rows) remember(rows);

  function beside(direction: 1 | -1, goneIds?: ReadonlySet<string>): Conversation | undefined {
    const order = current || !last.some((row) => holds(row, openId)) ? rows : last;
    const at = order.findIndex((row) => holds(row, openId));
    const listed = new Map(rows.map((row) => [row.id, row]));
    const candidates = direction > 0 ? order.slice(at + 1) : order.slice(0, Math.max(at, 0)).reverse();
    return candidates
      .map(({ id }) => listed.get(id))
      .find((row) => row && !isReturning(row) && !goneIds?.has(row.latest.id));
  }
  return { current, beside };
}
