// Starting a bulk action, and following it to its end.

import assert from "node:assert/strict";

import { until } from "../../wait.js";
import type { Action, Postern } from "../postern.js";
import { SEARCH } from "./account.js";

const PATIENCE_SECONDS = 900;

export const ARCHIVING = { moveToRole: "ARCHIVE" };

export async function readList(postern: Postern): Promise<string> {
  const { messages } = await postern.ask("WholeList", { search: SEARCH });
  assert(messages.complete, "the list is not complete");
  return messages.allId;
}

export function hasEnded({ status }: Action): boolean {
  return status === "DONE" || status === "FAILED";
}

/** Until it has done so many mails, or has ended. */
export async function follow(postern: Postern, action: Action, mails = Infinity): Promise<Action> {
  let latest = action;
  await until("the action", PATIENCE_SECONDS, async () => {
    latest = (await postern.ask("Progress", { id: action.id })).bulkAction;
    return hasEnded(latest) || latest.doneCount >= mails;
  });
  return latest;
}

export function checkDone(action: Action, mails: number): void {
  const done = { status: "DONE", doneCount: mails, totalCount: mails, problems: [] };
  assert.deepEqual(action, { id: action.id, ...done }, `it ended as ${JSON.stringify(action)}`);
}
