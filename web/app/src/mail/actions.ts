// What a person can do to conversations and whole lists. Those that take mail away give the ids that left the screen.

import { textsOf } from "../i18n/language";
import { attemptOnce, report } from "../ui/Snackbar";
import { apply } from "./apply";
import { titleOf } from "./folder-names";
import type { Folder } from "./folders";
import type { Label } from "./labels";
import type { Known } from "./own-changes";
import { failureOf, perform } from "./perform";
import { areAllIn, countOf, isFlagged, present, reachedBy, type Target } from "./targets";

const t = textsOf("mail");

export function markSeen(targets: Target[], seen: boolean): void {
  perform(targets, { mark: { seen } }, (count) => t(seen ? "actions.read" : "actions.unread", { count }));
}

/** For a message that was on the screen. The person did not ask for it, so their last action keeps its Undo. */
export function markShown(message: Known): void {
  const action = { mark: { seen: true } };
  void apply(reachedBy(action, [{ messages: [message] }]), action, () => undefined).ended.then((outcome) => {
    // If it has gone meanwhile, that is no failure.
    const problems = outcome.problems.filter(({ code }) => code !== "NOT_FOUND");
    const text = failureOf("marking", { ...outcome, problems });
    if (text) report({ text, failed: true });
  });
}

/** Each conversation has it, or of a whole list each loaded message. */
export function allHave(targets: Target[], has: (message: Known) => boolean): boolean {
  return targets.every(({ messages, whole }) => (whole ? messages.every(has) : messages.some(has)));
}

/** Flags the conversations that have no flag. Only if all have one does it take them off. */
export function toggleFlag(targets: Target[]): void {
  const flagged = !allHave(targets, (message) => message.flagged);
  perform(
    targets.filter((target) => !flagged || target.whole || !isFlagged(target)),
    { mark: { flagged } },
    (count) => t(flagged ? "actions.flagged" : "actions.unflagged", { count }),
  );
}

export function setLabel(targets: Target[], { keyword, name }: Label, isSet: boolean, onUndo?: () => void): void {
  const say = (count: number): string => t(isSet ? "labels.added" : "labels.removed", { count, label: name });
  perform(targets, { mark: { label: { keyword, isSet } } }, say, onUndo);
}

export function move(targets: Target[], folder: Folder): string[] {
  return perform(targets, { moveTo: folder }, (count) => t("actions.moved", { count, folder: titleOf(folder) }));
}

const MOVED = { ARCHIVE: "archived", JUNK: "junked", INBOX: "unjunked", TRASH: "trashed" } as const;

/** To that folder of each message's own account. */
export function moveToRole(targets: Target[], role: keyof typeof MOVED): string[] {
  return perform(targets, { moveToRole: role }, (count) => t(`actions.${MOVED[role]}`, { count }));
}

export function erase(targets: Target[]): string[] {
  return perform(targets, { erase: true }, (count) => t("actions.erased", { count }));
}

/** Moves to Trash, or erases what is there already. */
export function remove(targets: Target[], onGone: (ids: string[]) => void): void {
  if (!areAllIn("TRASH", targets)) onGone(moveToRole(targets, "TRASH"));
  else if (!targets.some(({ earlier }) => earlier)) onGone(eraseIfSure(targets));
  // A thread's id would take what has come since, so an erasure names each message.
  else attemptOnce("erase", async () => remove(await Promise.all(targets.map(withEarlier)), onGone));
}

async function withEarlier(target: Target): Promise<Target> {
  return target.earlier ? { messages: [...(await target.earlier.load()), ...target.messages] } : target;
}

function eraseIfSure(targets: Target[]): string[] {
  const here = targets.map((target) => ({ ...target, messages: present(target.messages) }));
  const count = countOf(here);
  const isOfMatches = here.some(({ whole }) => whole?.isFiltered);
  return count && confirm(t(isOfMatches ? "actions.eraseMatches" : "actions.erase", { count })) ? erase(here) : [];
}
