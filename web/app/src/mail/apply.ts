// Carries out one action on messages: on the screen at once, then at the gateway, and back again where that fails.

import { mutate } from "../api/client";
import type { ChangedFragment } from "../generated/graphql";
import { explain } from "../i18n/explain";
import { expectCounts } from "./counts";
import { announceFolder, type FolderRef } from "./folder-changes";
import { accountFolders, findFolder, reloadFolders } from "./folders";
import { DeleteMessages, MarkMessages, MoveMessages } from "./operations";
import { showChange, type Effect, type Known } from "./own-changes";

export type Action =
  | { mark: { seen: boolean } | { flagged: boolean } }
  | { moveTo: FolderRef }
  | { moveToRole: "TRASH" }
  | { erase: true };

export interface Outcome {
  /** The messages that were changed, as they were before. */
  done: Known[];
  /** Where those that moved are now, each with the folder that it came from. */
  moved: { from: FolderRef; messages: Known[] }[];
  /** Those that were not changed, though they are still there. */
  left: Known[];
  /** The first reason why any was not. */
  failure?: string;
}

const MOST_IDS = 1000;

/** By message id, the last request about it. The next waits for it, so that they take effect in their order. */
const requests = new Map<string, Promise<unknown>>();

/** As many as one mutation takes, each of one folder. */
function portionsOf(messages: Known[]): { folder: FolderRef; messages: Known[] }[] {
  const all: { folder: FolderRef; messages: Known[] }[] = [];
  for (const message of messages) {
    const portion = all.findLast(({ folder }) => folder.id === message.mailbox.id);
    if (portion && portion.messages.length < MOST_IDS) portion.messages.push(message);
    else all.push({ folder: message.mailbox, messages: [message] });
  }
  return all;
}

async function send(ids: string[], action: Action): Promise<ChangedFragment> {
  if ("mark" in action) return (await mutate(MarkMessages, { ids, ...action.mark })).messagesMark;
  if ("moveTo" in action) return (await mutate(MoveMessages, { ids, mailboxId: action.moveTo.id })).messagesMove;
  return (await mutate(DeleteMessages, { ids, forever: "erase" in action })).messagesDelete;
}

function destinationOf(action: Action, { identity }: FolderRef): FolderRef | undefined {
  if ("moveTo" in action) return action.moveTo;
  if (!("moveToRole" in action)) return undefined;
  return accountFolders(identity.id)?.folders.find(({ role }) => role === action.moveToRole);
}

function showCounts(action: Action, folder: FolderRef, messages: Known[]): (reply?: ChangedFragment) => void {
  const [total, unread] = [messages.length, messages.filter(({ seen }) => !seen).length];
  const differences = new Map([[folder.id, { totalCount: -total, unreadCount: -unread }]]);
  if ("mark" in action) {
    const unreadAfter = "seen" in action.mark ? (action.mark.seen ? 0 : total) : unread;
    differences.set(folder.id, { totalCount: 0, unreadCount: unreadAfter - unread });
  }
  const destination = destinationOf(action, folder);
  if (destination) differences.set(destination.id, { totalCount: total, unreadCount: unread });

  const ends = [...differences].map(([id, difference]) => [id, expectCounts(id, difference)] as const);
  return (reply) => {
    const countsOf = (id: string): ChangedFragment["mailboxes"][number] | undefined =>
      reply?.mailboxes.find((mailbox) => mailbox.id === id);
    for (const [id, end] of ends) end(reply?.userErrors.length === 0, countsOf(id));
    // Trash is made when it is first needed.
    if (reply?.mailboxes.some(({ id }) => !findFolder(id))) reloadFolders();
  };
}

async function applyToPortion(folder: FolderRef, messages: Known[], action: Action): Promise<Outcome> {
  const ids = messages.map(({ id }) => id);
  const effect: Effect = "mark" in action ? action.mark : { presence: "gone" };
  const endChange = showChange(ids, effect);
  const endCounts = showCounts(action, folder, messages);

  const request = Promise.allSettled(ids.flatMap((id) => requests.get(id) ?? [])).then(() => send(ids, action));
  for (const id of ids) requests.set(id, request);
  let thrown: unknown;
  const reply = await request.catch((error: unknown) => void (thrown = error));
  for (const id of ids) if (requests.get(id) === request) requests.delete(id);

  const errors = new Map(reply?.userErrors.map((error) => [ids[Number(error.field?.[1])], error]));
  // An error that names no id is about all of them.
  const done = reply && !errors.has(undefined) ? messages.filter(({ id }) => !errors.has(id)) : [];
  const doneIds = new Set(done.map(({ id }) => id));
  // A server that files by labels may keep a message in the folder that it was moved from.
  endChange("mark" in action ? [...doneIds] : (reply?.removedIds ?? []));
  endCounts(reply);

  const problem = reply ? reply.userErrors[0] : thrown;
  const arrived = "mark" in action ? [] : (reply?.messages ?? []).map((message) => ({ ...message, askedAt: 0 }));
  // After a failure only the server knows how far it got.
  if (problem) announceFolder(folder);
  if (arrived[0]) announceFolder(arrived[0].mailbox);
  return {
    done,
    moved: arrived.length ? [{ from: folder, messages: arrived }] : [],
    left: messages.filter(({ id }) => !doneIds.has(id) && errors.get(id)?.code !== "NOT_FOUND"),
    failure: problem ? explain(problem) : undefined,
  };
}

export function combine(outcomes: Outcome[]): Outcome {
  return {
    done: outcomes.flatMap(({ done }) => done),
    moved: outcomes.flatMap(({ moved }) => moved),
    left: outcomes.flatMap(({ left }) => left),
    failure: outcomes.find(({ failure }) => failure)?.failure,
  };
}

/** Never throws. An account that fails or hangs holds up no other. */
export async function apply(messages: Known[], action: Action): Promise<Outcome> {
  const portions = portionsOf(messages).map((portion) => applyToPortion(portion.folder, portion.messages, action));
  return combine(await Promise.all(portions));
}
