// Every mail that reached an inbox during the day was heard there, once.

import { whole } from "../../report/table.js";
import type { Person } from "../person.js";
import { type Check, unlessEmpty } from "./check.js";
import type { Delivered } from "./maildirs.js";

export interface Arrival {
  at: number;
  delayMs: number;
}

export interface Arrivals {
  check: Check;
  heard: Arrival[];
}

/** Mail from before `start`, such as the welcome, may have come before its person subscribed. */
export function checkArrivals(inboxes: Map<Person, Delivered[]>, start: number): Arrivals {
  const heard: Arrival[] = [];
  const problems: string[] = [];
  let caughtUp = 0;
  for (const [{ user, feed }, mails] of inboxes) {
    // A notification can be delivered twice under one Message-ID, so each copy takes one hearing.
    const unmatched = new Map([...feed.arrivals].map(([id, hearings]) => [id, [...hearings]]));
    for (const { messageId, at } of mails.toSorted((a, b) => a.at - b.at)) {
      const hearing = unmatched.get(messageId)?.shift();
      if (at < start) continue;
      if (!hearing) {
        problems.push(
          `user ${user} never heard of <${messageId}>, delivered at ${new Date(at).toISOString()}`,
        );
        continue;
      }
      heard.push({ at, delayMs: hearing.at - at });
      if (at < hearing.subscribedAt) caughtUp++;
    }
    for (const [id, hearings] of unmatched) {
      for (const { at } of hearings)
        problems.push(
          `user ${user} heard of <${id}> once too often, at ${new Date(at).toISOString()}`,
        );
    }
  }
  const check = {
    claim: "Every arrival was heard, once",
    summary: `${whole(heard.length - caughtUp)} on an open subscription, ${whole(caughtUp)} by catching up after a reconnect`,
    problems: unlessEmpty(heard.length + problems.length, problems),
  };
  return { check, heard };
}
