// Marking, moving and deleting. Each reports how it went, and offers to undo a move.

import { mutate } from "../api/client";
import { reloadMail } from "../api/feed";
import type { FolderFragment, TargetFragment as Target } from "../generated/graphql";
import { report } from "../ui/Snackbar";
import { messageOf } from "../ui/use-action";
import { counted } from "../ui/words";
import { titleOf } from "./folder-names";
import { DeleteMessages, MarkMessages, MoveMessages } from "./operations";

interface Payload {
  messages: { id: string }[];
  removedIds: string[];
  userErrors: { message: string }[];
}

const MOST_IDS = 1000;

/** The ids in portions that one mutation takes, each from one folder. */
function portions(targets: Target[]): { from: Target["mailbox"]; ids: string[] }[] {
  const all: { from: Target["mailbox"]; ids: string[] }[] = [];
  for (const { id, mailbox } of targets) {
    const portion = all.find(({ from, ids }) => from.id === mailbox.id && ids.length < MOST_IDS);
    if (portion) portion.ids.push(id);
    else all.push({ from: mailbox, ids: [id] });
  }
  return all;
}

function throwFirst([error]: Payload["userErrors"]): void {
  if (error) throw new Error(error.message);
}

export async function mark(targets: Target[], marks: { seen?: boolean; flagged?: boolean }): Promise<void> {
  try {
    for (const { ids } of portions(targets)) {
      throwFirst((await mutate(MarkMessages, { ids, ...marks })).messagesMark.userErrors);
    }
  } finally {
    reloadMail();
  }
}

/** Takes the flags off if any message has one. */
export function toggleFlag(targets: Target[]): Promise<void> {
  return mark(targets, { flagged: !targets.some(({ flagged }) => flagged) });
}

/** One account's failure does not stop the others, and what did move can be undone. Gives the ids that are gone. */
async function takeAway(
  targets: Target[],
  outcome: string,
  send: (ids: string[]) => Promise<Payload>,
): Promise<string[]> {
  const waysBack: { ids: string[]; mailboxId: string }[] = [];
  const gone: string[] = [];
  let failure: string | undefined;
  for (const { from, ids } of portions(targets)) {
    try {
      const { messages, removedIds, userErrors } = await send(ids);
      if (messages.length) waysBack.push({ ids: messages.map(({ id }) => id), mailboxId: from.id });
      gone.push(...removedIds);
      throwFirst(userErrors);
    } catch (error) {
      failure = messageOf(error);
    }
  }
  async function undo(): Promise<void> {
    try {
      for (const way of waysBack) throwFirst((await mutate(MoveMessages, way)).messagesMove.userErrors);
    } finally {
      reloadMail();
    }
  }
  const text = [gone.length > 0 && `${counted(gone.length, "message")} ${outcome}.`, failure].filter(Boolean).join(" ");
  report({ text, failed: Boolean(failure), undo: waysBack.length ? undo : undefined });
  reloadMail();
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
  const forever = targets.every(({ mailbox }) => mailbox.role === "TRASH");
  if (forever && !confirm(`Erase ${counted(targets.length, "message")}? This cannot be undone.`)) return [];
  return takeAway(
    targets,
    forever ? "erased" : "moved to Trash",
    async (ids) => (await mutate(DeleteMessages, { ids, forever })).messagesDelete,
  );
}
