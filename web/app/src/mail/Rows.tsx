import { defaultRangeExtractor, useVirtualizer, type Range } from "@tanstack/react-virtual";
import {
  useCallback,
  useEffect,
  useLayoutEffect,
  useRef,
  useState,
  type DragEvent,
  type KeyboardEvent,
  type ReactElement,
} from "react";
import { flushSync } from "react-dom";
import { useTranslation } from "react-i18next";
import { useStore } from "../api/store";
import { useRights } from "../shared-mailboxes/rights";
import { Pending } from "../ui/Pending";
import { move } from "./actions";
import type { ConversationList } from "./conversation-list";
import type { Conversation } from "./conversations";
import { startDrag } from "./dragging";
import { MailRow } from "./MailRow";
import { canMoveTo, countOf } from "./targets";
import type { Selection } from "./use-selection";

interface Props {
  list: ConversationList;
  conversations: Conversation[];
  current?: Conversation;
  selection: Selection;
  onGone: (ids: string[]) => void;
}

const ROW_REM = 5.375;
/** Rows beyond each edge of the screen. */
const OVERSCAN = 8;
/** So many rows before the end, the next page is asked for. */
const AHEAD = 20;

/** Draws only the rows near the screen, and those around the focus, so that the keyboard never loses its place. */
export function Rows({ list, conversations, current, selection, onGone }: Props): ReactElement {
  const { t } = useTranslation("mail");
  const state = useStore(list);
  const { mayChange, mayChangeIn } = useRights();
  const pane = useRef<HTMLDivElement>(null);
  const [rowHeight] = useState(() =>
    Math.round(ROW_REM * parseFloat(getComputedStyle(document.documentElement).fontSize)),
  );
  const [focusedId, setFocusedId] = useState<string>();
  const focused = conversations.findIndex(({ id }) => id === focusedId);
  const opened = current ? conversations.indexOf(current) : -1;
  const count = conversations.length;

  // eslint-disable-next-line react-hooks/incompatible-library -- No value of it is handed to a memoised component.
  const virtualizer = useVirtualizer({
    count,
    getScrollElement: () => pane.current,
    estimateSize: () => rowHeight,
    overscan: OVERSCAN,
    useFlushSync: false,
    rangeExtractor: useCallback(
      (range: Range) => {
        const near = [focused - 1, focused, focused + 1].filter((index) => focused >= 0 && index >= 0 && index < count);
        return [...new Set([...defaultRangeExtractor(range), ...near])].sort((a, b) => a - b);
      },
      [focused, count],
    ),
  });
  const items = virtualizer.getVirtualItems();

  // On a narrow screen the list is hidden while a mail is open, and `j` still needs rows to go to.
  const { startIndex = Math.max(opened, 0), endIndex = Math.max(opened, 0) } = virtualizer.range ?? {};
  useEffect(() => {
    const indexOf = (at: number): number => state.rows.findIndex(({ id }) => id === conversations[at]?.id);
    const isNearEnd = endIndex + AHEAD >= conversations.length;
    list.show(indexOf(startIndex - OVERSCAN - 1) + 1, isNearEnd ? Infinity : indexOf(endIndex + OVERSCAN));
  }, [list, state, conversations, startIndex, endIndex]);

  // Rows that come or go above the screen do not move those on it.
  const drawn = useRef(conversations);
  useLayoutEffect(() => {
    const [element, before] = [pane.current, drawn.current];
    drawn.current = conversations;
    if (!element?.scrollTop || before === conversations) return;
    const first = Math.floor(element.scrollTop / rowHeight);
    const now = conversations.findIndex(({ latest }) => latest.id === before[first]?.latest.id);
    if (now >= 0 && now !== first) element.scrollTop += (now - first) * rowHeight;
  }, [conversations, rowHeight]);

  const scrolledTo = useRef<string>();
  useEffect(() => {
    if (current && current.id !== scrolledTo.current) virtualizer.scrollToIndex(opened);
    scrolledTo.current = current?.id;
  }, [virtualizer, current, opened]);

  function onKeyDown(event: KeyboardEvent): void {
    const page = Math.max(endIndex - startIndex, 1);
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: count, Home: -count };
    const step = (steps as Partial<Record<string, number>>)[event.key];
    if (!step || focused < 0 || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const index = Math.min(Math.max(focused + step, 0), count - 1);
    flushSync(() => setFocusedId(conversations[index]?.id));
    pane.current?.querySelector<HTMLElement>(`[aria-posinset="${index + 1}"] a`)?.focus({ preventScroll: true });
    virtualizer.scrollToIndex(index);
  }

  /** A selected row takes the whole selection along. */
  function onDragStart(event: DragEvent, row: Conversation): void {
    const targets = selection.chosen.has(row) ? selection.targets() : [list.targetOf(row)];
    startDrag(event, t("actions.dragged", { count: countOf(targets) }), {
      accepts: (folder) => mayChangeIn(folder) && canMoveTo(folder, targets),
      onDrop: (folder) => onGone(move(targets, folder)),
    });
  }

  const isLoading = !state.failure && (!state.askedAt || Boolean(state.next));
  return (
    <div ref={pane} className="rows">
      <ul style={{ height: virtualizer.getTotalSize() }} onKeyDown={onKeyDown}>
        {items.map(({ index, start }) => {
          const conversation = conversations[index];
          return (
            conversation && (
              <li
                key={conversation.id}
                aria-posinset={index + 1}
                aria-setsize={state.next ? -1 : count}
                style={{ top: start, height: rowHeight }}
                draggable={mayChange([{ messages: conversation.messages }])}
                onDragStart={(event) => onDragStart(event, conversation)}
                onFocus={() => setFocusedId(conversation.id)}
              >
                <MailRow
                  list={list}
                  conversation={conversation}
                  isOpen={conversation === current}
                  isSelected={selection.chosen.has(conversation)}
                  onSelect={selection.toggle}
                />
              </li>
            )
          );
        })}
      </ul>
      {isLoading && <Pending />}
    </div>
  );
}
