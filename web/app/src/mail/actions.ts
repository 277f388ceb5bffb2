// Marking, moving and deleting. Each reports how it went, and offers to undo a move.

import { mutate } from "../api/client";
import { reloadMail } from "../api/feed";
import type { FolderFragment, TargetFragment as Target, UserErrorCode } from "../generated/graphql";
import { report } from "../ui/Snackbar";
import { messageOf } from "../ui/use-action";
import { counted } from "../ui/words";
import { titleOf } from "./folder-names";
import { DeleteMessages, MarkMessages, MoveMessages } from "./operations";

interface Payload {
  messages: { id: string }[];
  removedIds: string[];
  userErrors: { code: UserErrorCode; message: string }[];
}

/** As many ids as one mutation takes, of messages that are in one folder, or belong back in it. */
interface Portion {
  folder: Target["mailbox"];
  ids: string[];
}

const MOST_IDS = 1000;

/** Being moved or deleted. Asking for that again would only fail. */
const leaving = new Set<string>();

function portionsOf(targets: Target[]): Portion[] {
  const all: Portion[] = [];
  for (const { id, mailbox } of targets) {
    const portion = all.find(({ folder, ids }) => folder.id === mailbox.id && ids.length < MOST_IDS);
    if (portion) portion.ids.push(id);
    else all.push({ folder: mailbox, ids: [id] });
  }
  return all;
}

/** An account that fails or hangs holds up no other. Gives the first failure. */
async function forEach(portions: Portion[], work: (portion: Portion) => Promise<void>): Promise<string | undefined> {
  let failure: string | undefined;
  async function workOn(accountId: string): Promise<void> {
    for (const portion of portions.filter(({ folder }) => folder.identity.id === accountId)) {
      await work(portion).catch((error: unknown) => (failure ??= messageOf(error)));
    }
    reloadMail();
  }
  await Promise.all([...new Set(portions.map(({ folder }) => folder.identity.id))].map(workOn));
  return failure;
}

function throwFirst([error]: Payload["userErrors"]): void {
  if (error) throw new Error(error.message);
}

export async function mark(targets: Target[], marks: { seen?: boolean; flagged?: boolean }): Promise<void> {
  const failure = await forEach(portionsOf(targets), async ({ ids }) => {
    throwFirst((await mutate(MarkMessages, { ids, ...marks })).messagesMark.userErrors);
  });
  if (failure) throw new Error(failure);
}

/** For a message that was on the screen. The person may be deleting it at this moment, which is no failure. */
export async function markShown({ id }: Target): Promise<void> {
  if (leaving.has(id)) return;
  const { userErrors } = (await mutate(MarkMessages, { ids: [id], seen: true }).finally(reloadMail)).messagesMark;
  throwFirst(userErrors.filter(({ code }) => code !== "NOT_FOUND"));
}

export function isFlagged(conversation: Target[]): boolean {
  return conversation.some(({ flagged }) => flagged);
}

/** Flags the conversations that have no flag. Only if all have one does it take them off. */
export function toggleFlag(conversations: Target[][]): Promise<void> {
  const unflagged = conversations.filter((conversation) => !isFlagged(conversation));
  return unflagged.length ? mark(unflagged.flat(), { flagged: true }) : mark(conversations.flat(), { flagged: false });
}

/** Takes the ids that are dealt with out of `waysBack`, so that another call tries only the rest. */
async function moveBack(waysBack: Portion[]): Promise<void> {
  const failure = await forEach(
    waysBack.filter(({ ids }) => ids.length),
    async (way) => {
      const { removedIds, userErrors } = (await mutate(MoveMessages, { ids: way.ids, mailboxId: way.folder.id }))
        .messagesMove;
      const mayWorkLater = userErrors.some(({ code }) => code !== "NOT_FOUND");
      way.ids = mayWorkLater ? way.ids.filter((id) => !removedIds.includes(id)) : [];
      throwFirst(userErrors);
    },
  );
  const left = waysBack.flatMap(({ ids }) => ids).length;
  if (left) throw new Error(`${counted(left, "message")} did not come back. ${failure ?? ""}`);
  if (failure) report({ text: failure, failed: true });
}

/** What did move can be undone, whatever else failed. Gives the ids that are gone. */
async function takeAway(
  wanted: Target[],
  outcome: string,
  send: (ids: string[]) => Promise<Payload>,
): Promise<string[]> {
  const targets = wanted.filter(({ id }) => !leaving.has(id));
  if (!targets.length) return [];
  const waysBack: Portion[] = [];
  const gone: string[] = [];
  for (const { id } of targets) leaving.add(id);
  const failure = await forEach(portionsOf(targets), async ({ folder, ids }) => {
    const { messages, removedIds, userErrors } = await send(ids);
    if (messages.length) waysBack.push({ folder, ids: messages.map(({ id }) => id) });
    gone.push(...removedIds);
    throwFirst(userErrors);
  });
  for (const { id } of targets) leaving.delete(id);

  const text = [gone.length > 0 && `${counted(gone.length, "message")} ${outcome}.`, failure].filter(Boolean).join(" ");
  report({ text, failed: Boolean(failure), undo: waysBack.length ? () => moveBack(waysBack) : undefined });
  return gone;
}

export function move(targets: Target[], folder: FolderFragment): Promise<string[]> {
  return takeAway(
    targets.filter(({ mailbox }) => mailbox.id !== folder.id),
    `moved to ${titleOf(folder)}`,
    async (ids) => (await mutate(MoveMessages, { ids, mailboxId: folder.id })).messagesMove,
  );
}

/** Moves to Trash, or erases what is there already. */
export async function remove(targets: Target[]): Promise<string[]> {
  if (targets.every(({ id }) => leaving.has(id))) return [];
  const forever = targets.every(({ mailbox }) => mailbox.role === "TRASH");
  if (forever && !confirm(`Erase ${counted(targets.length, "message")}? This cannot be undone.`)) return [];
  return takeAway(
    targets,
    forever ? "erased" : "moved to Trash",
    async (ids) => (await mutate(DeleteMessages, { ids, forever })).messagesDelete,
  );
}
