// What an action can be about, and which of its messages the action would change.

import type { MailboxRole, MessageActionInput } from "../generated/graphql";
import type { FolderRef } from "./folder-changes";
import type { Folder } from "./folders";
import { hasKeyword } from "./keywords";
import { ownChanges, withChanges, type Effect, type Known, type LabelChange } from "./own-changes";

/** One conversation, or a whole list. */
export interface Target {
  /** Those that are loaded. */
  messages: Known[];
  /** Where a conversation has more. Its `threadId` stands for them, but also for replies that have come since. */
  earlier?: { count: number; unreadCount: number; threadId?: string; load: () => Promise<Known[]> };
  whole?: Whole;
}

export interface Whole {
  /** Gives the list's `allId`, and any ids to add to it. */
  ids: () => Promise<string[]>;
  except: string[];
  /** In messages. Of a filtered list, only those that match. */
  count?: number;
  isFiltered?: boolean;
  /** Only if all of its mail is in folders of this role. The loaded messages cannot tell. */
  role?: MailboxRole | null;
  /** If all of its mail is in this one. */
  folderId?: string;
  /** If it is all the mail of these. */
  folders?: Folder[];
  /** Called as an action begins. The function that it gives is called once the action has ended or stalled. */
  onAction?: (takesAway: boolean) => () => void;
}

export type Mark = { seen: boolean } | { flagged: boolean } | { label: LabelChange };
export type Action = { mark: Mark } | { moveTo: FolderRef } | { moveToRole: MailboxRole } | { erase: true };

export function inputOf(action: Action): MessageActionInput {
  if ("moveTo" in action) return { moveTo: action.moveTo.id };
  if (!("mark" in action)) return action;
  if (!("label" in action.mark)) return action.mark;
  const { keyword, isSet } = action.mark.label;
  return isSet ? { addKeywords: [keyword] } : { removeKeywords: [keyword] };
}

export function effectOf(action: Action): Effect {
  return "mark" in action ? action.mark : { presence: "gone" };
}

/** Of its undo, on the messages that it changed. */
export function oppositeOf(action: Action): Effect {
  if (!("mark" in action)) return { presence: "returning" };
  const { mark } = action;
  if ("label" in mark) return { label: { ...mark.label, isSet: !mark.label.isSet } };
  return "seen" in mark ? { seen: !mark.seen } : { flagged: !mark.flagged };
}

/** As they are now, which leaves out those that are being moved already. */
export function present(messages: Known[]): Known[] {
  const byId = new Map(messages.map((message) => [message.id, withChanges(message, ownChanges.get())]));
  return [...byId.values()].filter(({ presence }) => !presence);
}

function isChangedBy(action: Action, message: Known): boolean {
  if ("erase" in action) return true;
  if ("moveTo" in action) return message.mailbox.id !== action.moveTo.id;
  if ("moveToRole" in action) return message.mailbox.role !== action.moveToRole;
  const { mark } = action;
  if ("label" in mark) return hasKeyword(message, mark.label.keyword) !== mark.label.isSet;
  return "seen" in mark ? message.seen !== mark.seen : message.flagged !== mark.flagged;
}

/** The targets that the action may change, each with only those of its loaded messages that it will. */
export function reachedBy(action: Action, targets: Target[]): Target[] {
  return targets.flatMap((target) => {
    const here = present(target.messages);
    const messages = here.filter((message) => isChangedBy(action, message));
    return messages.length || target.whole || (target.earlier && here.length) ? [{ ...target, messages }] : [];
  });
}

export function areAllIn(role: MailboxRole, targets: Target[]): boolean {
  return targets.every(({ messages, whole }) =>
    whole ? whole.role === role : messages.every(({ mailbox }) => mailbox.role === role),
  );
}

export function countOf(targets: Target[]): number {
  return targets.reduce(
    (sum, { messages, earlier, whole }) => sum + (whole?.count ?? messages.length + (earlier?.count ?? 0)),
    0,
  );
}

export function isFlagged({ messages }: Target): boolean {
  return messages.some(({ flagged }) => flagged);
}

export function isUnread({ messages, earlier, whole }: Target): boolean {
  return (
    messages.some(({ seen }) => !seen) ||
    Boolean(earlier?.unreadCount) ||
    Boolean(whole?.folders?.some(({ unreadCount }) => unreadCount))
  );
}

export function canMoveTo({ id, holdsMessages }: Folder, targets: Target[]): boolean {
  const isElsewhere = ({ messages, whole }: Target): boolean =>
    whole ? whole.folderId !== id : messages.some(({ mailbox }) => mailbox.id !== id);
  return holdsMessages && targets.some(isElsewhere);
}
