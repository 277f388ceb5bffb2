// What a person can do to conversations. Each says how it went, and a move can be undone.

import { textsOf } from "../i18n/language";
import { explain } from "../i18n/explain";
import { report } from "../ui/Snackbar";
import { apply, combine, type Action, type Outcome } from "./apply";
import { announceFolder } from "./folder-changes";
import { titleOf } from "./folder-names";
import type { Folder } from "./folders";
import { ownChanges, showChange, withChanges, type Known } from "./own-changes";

const t = textsOf("mail");

/** One conversation, as an action reaches it. */
export interface Target {
  messages: Known[];
  /** Where it has more than were loaded. */
  earlier?: { count: number; unreadCount: number; load: () => Promise<Known[]> };
}

/** The last move or erasure. Only its line in the snackbar is still there. */
let latest: unknown;

/** As they are now, which leaves out those that are being moved already. */
function present(messages: Known[]): Known[] {
  const byId = new Map(messages.map((message) => [message.id, withChanges(message, ownChanges.get())]));
  return [...byId.values()].filter(({ presence }) => !presence);
}

function isChangedBy(action: Action, { seen, flagged, mailbox }: Known): boolean {
  if ("mark" in action) return "seen" in action.mark ? seen !== action.mark.seen : flagged !== action.mark.flagged;
  if ("moveTo" in action) return mailbox.id !== action.moveTo.id;
  return "erase" in action || mailbox.role !== action.moveToRole;
}

function reachedBy(action: Action, messages: Known[]): Known[] {
  return present(messages).filter((message) => isChangedBy(action, message));
}

/** Reaches all of each conversation, or nothing. */
async function applyToAll(targets: Target[], action: Action): Promise<Outcome> {
  const loaded = targets.flatMap(({ messages }) => messages);
  const loaders = targets.flatMap(({ earlier }) => earlier?.load ?? []);
  if (!loaders.length) return apply(reachedBy(action, loaded), action);

  const endChange = showChange(
    reachedBy(action, loaded).map(({ id }) => id),
    "mark" in action ? action.mark : { presence: "gone" },
  );
  const earlier = await Promise.all(loaders.map((load) => load())).catch((error: unknown) => explain(error));
  endChange([]);
  if (typeof earlier === "string") return { done: [], moved: [], left: loaded, failure: earlier };
  const outcome = await apply(reachedBy(action, [...earlier.flat(), ...loaded]), action);
  // A row knows its earlier messages only by their counts.
  if ("mark" in action && "seen" in action.mark) announceFolder();
  return outcome;
}

export function mark(targets: Target[], marks: { seen: boolean } | { flagged: boolean }): void {
  void applyToAll(targets, { mark: marks }).then(({ failure }) => {
    if (failure) report({ text: t("actions.notMarked", { reason: failure }), failed: true });
  });
}

/** For a message that was on the screen. If it has gone meanwhile, that is no failure. */
export function markShown(message: Known): void {
  void applyToAll([{ messages: [message] }], { mark: { seen: true } }).then(({ left, failure }) => {
    if (left.length) report({ text: t("actions.notMarked", { reason: failure }), failed: true });
  });
}

export function isFlagged({ messages }: Target): boolean {
  return messages.some(({ flagged }) => flagged);
}

export function isUnread({ messages, earlier }: Target): boolean {
  return messages.some(({ seen }) => !seen) || Boolean(earlier?.unreadCount);
}

/** Flags the conversations that have no flag. Only if all have one does it take them off. */
export function toggleFlag(targets: Target[]): void {
  const unflagged = targets.filter((target) => !isFlagged(target));
  if (unflagged.length) mark(unflagged, { flagged: true });
  else mark(targets, { flagged: false });
}

/** The returned function moves them back. If it throws, another call tries only the rest. */
function undoOf(messages: Known[], outcome: Promise<Outcome>): () => Promise<void> {
  let ways: Outcome["moved"] | undefined;
  return async () => {
    const ids = messages.map(({ id }) => id);
    const endChange = showChange(ways ? [] : ids, { presence: "returning" });
    const { done, moved } = await outcome;
    ways ??= moved;
    const results = await Promise.all(
      ways.map(async (way) => {
        const result = await apply(way.messages, { moveTo: way.from });
        way.messages = result.left;
        return result;
      }),
    );
    const { left, failure } = combine(results);
    endChange(failure || !moved.length ? [] : done.map(({ id }) => id));
    for (const { from } of ways) announceFolder(from);
    if (left.length) throw new Error(t("actions.notBack", { count: left.length, reason: failure }));
    if (failure || (done.length && !moved.length)) report({ text: failure ?? t("actions.noWayBack"), failed: true });
  };
}

function countOf(targets: Target[], messages: Known[]): number {
  return targets.reduce((sum, { earlier }) => sum + (earlier?.count ?? 0), messages.length);
}

/** Gives the ids that have left the screen. What did move can be undone, whatever else failed. */
function takeAway(targets: Target[], action: Action, say: (count: number) => string): string[] {
  const messages = reachedBy(
    action,
    targets.flatMap((target) => target.messages),
  );
  if (!messages.length) return [];
  const count = countOf(targets, messages);
  const outcome = applyToAll(targets, action);
  const moveBack = "erase" in action ? undefined : undoOf(messages, outcome);
  let isUndone = false;
  const undo =
    moveBack &&
    (() => {
      isUndone = true;
      return moveBack();
    });
  latest = outcome;
  report({ text: say(count), undo });

  void outcome.then(({ done, moved, failure }) => {
    const isShown = latest === outcome && !isUndone;
    // Without new ids, which not every server gives, there is no way back.
    const mayUndo = isShown && moved.length > 0;
    if (!failure) {
      if (isShown && (done.length !== count || (undo && !mayUndo))) {
        report({ text: say(done.length), undo: mayUndo ? undo : undefined });
      }
      return;
    }
    if (isShown) report();
    const text = t("erase" in action ? "actions.notErased" : "actions.notMoved", { reason: failure });
    report({
      text: done.length ? `${say(done.length)} ${text}` : text,
      failed: true,
      undo: mayUndo ? undo : undefined,
    });
  });
  return messages.map(({ id }) => id);
}

export function move(targets: Target[], folder: Folder): string[] {
  return takeAway(targets, { moveTo: folder }, (count) => t("actions.moved", { count, folder: titleOf(folder) }));
}

/** Moves to Trash, or erases what is there already. */
export function remove(targets: Target[]): string[] {
  const messages = present(targets.flatMap((target) => target.messages));
  if (!messages.length) return [];
  if (messages.some(({ mailbox }) => mailbox.role !== "TRASH")) {
    return takeAway(targets, { moveToRole: "TRASH" }, (count) => t("actions.trashed", { count }));
  }
  if (!confirm(t("actions.erase", { count: countOf(targets, messages) }))) return [];
  return takeAway(targets, { erase: true }, (count) => t("actions.erased", { count }));
}
