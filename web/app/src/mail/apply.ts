// Carries out one action on messages: on the screen at once, then at the gateway, and back again where that fails.

import { reloadMail } from "../api/feed";
import type { BulkFragment } from "../generated/graphql";
import { follow, isOpen, start, startUndo } from "./bulk-action";
import { expectCounts } from "./counts";
import { announceFolder, type FolderRef } from "./folder-changes";
import { accountFolders, type Counts } from "./folders";
import { showChange } from "./own-changes";
import { effectOf, inputOf, oppositeOf, type Action, type Target } from "./targets";

/** In messages. */
export interface Progress {
  done: number;
  total: number;
  /** For a mail server that cannot be reached. */
  isWaiting: boolean;
}

export interface Outcome {
  done: number;
  /** What the gateway has left as it was, and why. */
  problems: BulkFragment["problems"];
  /** Of the requests that failed. */
  errors: unknown[];
}

export interface Run {
  /** Of the gateway's actions, known before it hears of them. */
  ids: string[];
  ended: Promise<Outcome>;
  /** Stops it, and puts back what it did. After an error it can be called again. */
  undo: (onProgress: Listener<Progress>) => Promise<Outcome>;
}

type Listener<State> = (state: State) => void;

/** One of the gateway's actions. */
interface Part {
  id: string;
  ended: Promise<BulkFragment | undefined>;
  undo: (onProgress: Listener<BulkFragment>) => Promise<BulkFragment | undefined>;
}

const MOST_IDS = 10_000;

/** By message id, the last action on it. The next waits for it, so that they take effect in their order. */
const turns = new Map<string, Promise<void>>();

/** The caller's turn comes with `ready`, and lasts until `pass`. */
function queueFor(ids: string[]): { ready: Promise<unknown>; pass: () => void } {
  const ready = Promise.all(new Set(ids.flatMap((id) => turns.get(id) ?? [])));
  let pass = (): void => undefined;
  const turn = new Promise<void>((resolve) => (pass = resolve));
  for (const id of ids) turns.set(id, turn);
  void turn.then(() => {
    for (const id of ids) if (turns.get(id) === turn) turns.delete(id);
  });
  return { ready, pass };
}

/** As many as one mutation takes, each of one account, so that one that hangs holds up no other. */
function portionsOf(targets: Target[]): Target[][] {
  const portions: { account?: string; size: number; targets: Target[] }[] = [];
  const pieces = targets.flatMap((target) =>
    target.whole || target.earlier ? [target] : target.messages.map((message) => ({ messages: [message] })),
  );
  for (const piece of pieces) {
    const account = piece.messages[0]?.mailbox.identity.id;
    const size = piece.messages.length + Number("earlier" in piece);
    const portion = portions.findLast((other) => other.account === account);
    if (portion && portion.size + size <= MOST_IDS) {
      portion.targets.push(piece);
      portion.size += size;
    } else portions.push({ account, size, targets: [piece] });
  }
  return portions.map((portion) => portion.targets);
}

async function idsOf({ messages, earlier, whole }: Target): Promise<string[]> {
  if (whole) return whole.ids();
  const more = earlier?.threadId ? [{ id: earlier.threadId }] : ((await earlier?.load()) ?? []);
  return [...more, ...messages].map(({ id }) => id);
}

function destinationOf(action: Action, { identity }: FolderRef): FolderRef | undefined {
  if ("moveTo" in action) return action.moveTo;
  if (!("moveToRole" in action)) return undefined;
  return accountFolders(identity.id)?.folders.find(({ role }) => role === action.moveToRole);
}

/** How much of which folders it is, as far as that is known. */
function talliesOf({ messages, whole }: Target): (FolderRef & Counts)[] {
  if (whole) return whole.folders ?? [];
  return messages.map(({ mailbox, seen }) => ({ ...mailbox, totalCount: 1, unreadCount: Number(!seen) }));
}

function showCounts(action: Action, tallies: (FolderRef & Counts)[]): (isDone: boolean) => void {
  const differences = new Map<string, Counts>();
  function add({ id }: FolderRef, total: number, unread: number): void {
    const { totalCount = 0, unreadCount = 0 } = differences.get(id) ?? {};
    differences.set(id, { totalCount: totalCount + total, unreadCount: unreadCount + unread });
  }
  for (const tally of tallies) {
    const { totalCount, unreadCount } = tally;
    const destination = destinationOf(action, tally);
    if (destination) add(destination, totalCount, unreadCount);
    if (!("mark" in action)) add(tally, -totalCount, -unreadCount);
    else add(tally, 0, "seen" in action.mark ? (action.mark.seen ? 0 : totalCount) - unreadCount : 0);
  }
  const ends = [...differences].map(([id, difference]) => expectCounts(id, difference));
  return (isDone) => ends.forEach((end) => end(isDone));
}

/** After an action that did just what was shown, loads only what could not be. */
function showRest(action: Action, tallies: FolderRef[]): void {
  if ("mark" in action) return;
  for (const source of new Map(tallies.map((folder) => [folder.identity.id, folder])).values()) {
    const destination = destinationOf(action, source);
    // Otherwise a folder was made for it, or an account's quota has changed.
    if (destination?.identity.id === source.identity.id) announceFolder(destination);
    else reloadMail();
  }
}

function applyToPortion(targets: Target[], action: Action, onProgress: Listener<BulkFragment>): Part {
  const actionId = crypto.randomUUID();
  const ids = targets.flatMap(({ messages }) => messages.map(({ id }) => id));
  const tallies = targets.flatMap(talliesOf);
  const releases = targets.flatMap(({ whole }) => whole?.onAction?.(!("mark" in action)) ?? []);
  const endChange = showChange(ids, effectOf(action));
  const endCounts = showCounts(action, tallies);
  const turn = queueFor(ids);
  const stop = new AbortController();
  function letOthersGo(): void {
    turn.pass();
    for (const release of releases.splice(0)) release();
  }

  async function begin(): Promise<BulkFragment | undefined> {
    const [named] = await Promise.all([Promise.all(targets.map(idsOf)), turn.ready]);
    const except = targets.flatMap(({ whole }) => whole?.except ?? []);
    return stop.signal.aborted ? undefined : start(actionId, named.flat(), except, inputOf(action));
  }
  const started = begin();

  async function finish(): Promise<BulkFragment | undefined> {
    let last: BulkFragment | undefined;
    function hear(now: BulkFragment): void {
      // That can take a day.
      if (now.status === "WAITING") letOthersGo();
      onProgress(now);
    }
    try {
      const first = await started;
      return (last = first && (await follow(first, hear, stop.signal)));
    } finally {
      const isDone = last?.status === "DONE" && !last.problems.length;
      // Of one that was done in part, only the server knows which part.
      endChange(last && !isOpen(last) && last.doneCount ? ids : []);
      endCounts(isDone);
      if (isDone && !targets.some(({ earlier, whole }) => earlier ?? whole)) showRest(action, tallies);
      else reloadMail();
      letOthersGo();
    }
  }

  async function undo(onUndoProgress: Listener<BulkFragment>): Promise<BulkFragment | undefined> {
    stop.abort();
    const endReturn = showChange(ids, oppositeOf(action));
    const { pass } = queueFor(ids);
    let last: BulkFragment | undefined;
    function hear(now: BulkFragment): void {
      if (now.status === "WAITING") pass();
      onUndoProgress(now);
    }
    try {
      const first = await started.catch(() => undefined);
      return (last = first && (await follow(await startUndo(first), hear)));
    } finally {
      endReturn(last?.doneCount ? ids : []);
      pass();
      reloadMail();
    }
  }
  return { id: actionId, ended: finish(), undo };
}

/** Which messages it is about is no longer known, so nothing is shown ahead of the gateway. */
function resumePart(action: BulkFragment, onProgress: Listener<BulkFragment>): Part {
  const stop = new AbortController();
  return {
    id: action.id,
    ended: follow(action, onProgress, stop.signal).finally(reloadMail),
    async undo(onUndoProgress) {
      stop.abort();
      return follow(await startUndo(action), onUndoProgress).finally(reloadMail);
    },
  };
}

/** Gives the listener for each part, and tells `onProgress` their sum. */
function summing(onProgress: Listener<Progress>): (part: number) => Listener<BulkFragment | undefined> {
  const states = new Map<number, BulkFragment>();
  return (part) => (state) => {
    if (state) states.set(part, state);
    const all = [...states.values()];
    if (!all.some(isOpen)) return;
    onProgress({
      done: all.reduce((sum, { doneCount }) => sum + doneCount, 0),
      total: all.reduce((sum, { totalCount }) => sum + totalCount, 0),
      isWaiting: all.some(({ status }) => status === "WAITING"),
    });
  };
}

async function outcomeOf(
  parts: Promise<BulkFragment | undefined>[],
  listenerOf: ReturnType<typeof summing>,
): Promise<Outcome> {
  const outcome: Outcome = { done: 0, problems: [], errors: [] };
  const endings = parts.map(async (part, n) => {
    const last = await part.catch((error: unknown) => void outcome.errors.push(error));
    outcome.done += last?.doneCount ?? 0;
    outcome.problems.push(...(last?.problems ?? []));
    listenerOf(n)(last);
  });
  await Promise.all(endings);
  return outcome;
}

function runOf(parts: Part[], listenerOf: ReturnType<typeof summing>): Run {
  return {
    ids: parts.map(({ id }) => id),
    ended: outcomeOf(
      parts.map(({ ended }) => ended),
      listenerOf,
    ),
    undo(onUndoProgress) {
      const undoListenerOf = summing(onUndoProgress);
      return outcomeOf(
        parts.map(({ undo }, n) => undo(undoListenerOf(n))),
        undoListenerOf,
      );
    },
  };
}

/** Its promises never reject. `onProgress` is called only if the gateway takes more than a moment. */
export function apply(targets: Target[], action: Action, onProgress: Listener<Progress>): Run {
  const listenerOf = summing(onProgress);
  const parts = portionsOf(targets).map((portion, n) => applyToPortion(portion, action, listenerOf(n)));
  return runOf(parts, listenerOf);
}

/** As `apply`, for actions that the gateway has already. */
export function resume(actions: BulkFragment[], onProgress: Listener<Progress>): Run {
  const listenerOf = summing(onProgress);
  const parts = actions.map((action, n) => resumePart(action, listenerOf(n)));
  return runOf(parts, listenerOf);
}
