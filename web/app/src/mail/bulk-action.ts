// Starts one of the gateway's bulk actions, or its undo, and follows it to its end.

import { accepted, ask, mutate } from "../api/client";
import type { BulkFragment, MessageActionInput } from "../generated/graphql";
import { explain } from "../i18n/explain";
import { ApplyToMessages, FollowAction, UndoAction } from "./operations";

const POLL_MS = 500;
/** While a mail server or the gateway cannot be reached. */
const SLOW_POLL_MS = 2000;

function known(action?: BulkFragment | null): BulkFragment {
  if (!action) throw new Error(explain({ reason: "ACTION_NOT_FOUND" }));
  return action;
}

export function isOpen({ status }: BulkFragment): boolean {
  return status === "RUNNING" || status === "WAITING";
}

export async function start(
  id: string,
  ids: string[],
  except: string[],
  action: MessageActionInput,
): Promise<BulkFragment> {
  const payload = await mutate(ApplyToMessages, { id, ids, except, action }).then(
    ({ messagesApply }) => messagesApply,
    async (error: unknown) => {
      // It may be only the answer that was lost.
      const found = await ask(FollowAction, { id }).catch(() => undefined);
      if (!found?.bulkAction) throw error;
      return { action: found.bulkAction, userErrors: [] };
    },
  );
  return known(accepted(payload).action);
}

/** Asks until the gateway answers. Gives nothing if it does not know the action. */
export async function find(id: string): Promise<BulkFragment | undefined> {
  for (;;) {
    const answer = await ask(FollowAction, { id }).catch(() => undefined);
    if (answer) return answer.bulkAction ?? undefined;
    await new Promise((resolve) => setTimeout(resolve, SLOW_POLL_MS));
  }
}

/** A repeat is harmless. */
export async function startUndo({ id }: BulkFragment): Promise<BulkFragment> {
  return known(accepted((await mutate(UndoAction, { id })).bulkActionUndo).action);
}

/** Gives its last state, which is still open only if `signal` has ended the wait. */
export async function follow(
  started: BulkFragment,
  onProgress: (action: BulkFragment) => void,
  signal?: AbortSignal,
): Promise<BulkFragment> {
  const aborted = new Promise((resolve) => signal?.addEventListener("abort", resolve));
  const isWanted = (): boolean => !signal?.aborted;
  let [action, isAnswered] = [started, true];
  while (isOpen(action) && isWanted()) {
    onProgress(action);
    const pause = isAnswered && action.status === "RUNNING" ? POLL_MS : SLOW_POLL_MS;
    await Promise.race([aborted, new Promise((resolve) => setTimeout(resolve, pause))]);
    if (!isWanted()) break;
    const answer = await ask(FollowAction, { id: action.id }).catch(() => undefined);
    isAnswered = Boolean(answer);
    if (answer) action = known(answer.bulkAction);
  }
  return action;
}
