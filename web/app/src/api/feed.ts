// Tells the views what has changed, so that they load it again.

import type { Change, FeedStatus } from "postern-client";
import { useEffect, useRef } from "react";
import { postern } from "./client";

/** `MAIL` is all that lies on a mail server. */
export type Topic = Change["objectType"] | "MAIL";

const listeners = new Set<(topic?: Topic, change?: Change) => void>();

/** Without a topic, every view hears it. */
function announce(topic?: Topic, change?: Change): void {
  for (const listener of listeners) listener(topic, change);
}

/** Makes every view load again, so that the person's own actions show even while the socket is down. */
export function reloadViews(): void {
  announce();
}

/** Makes the views of one topic load again. */
export function reload(topic: Topic): void {
  announce(topic);
}

export function reloadMail(): void {
  announce("MAIL");
}

export function useChanges(topics: Topic[], onChange: (change?: Change) => void): void {
  const latest = useRef({ topics, onChange });
  useEffect(() => {
    latest.current = { topics, onChange };
  });
  useEffect(() => {
    function listener(topic?: Topic, change?: Change): void {
      if (!topic || latest.current.topics.includes(topic)) latest.current.onChange(change);
    }
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }, []);
}

/** Announces each change after `cursor`, until the returned function is called. */
export function follow(cursor: string, report: (status: FeedStatus) => void): () => void {
  let wasOffline = false;
  return postern.followChanges({
    after: cursor,
    onEvent(change) {
      announce(change.kind === "RESET" ? undefined : change.objectType, change);
      // A sent draft is announced once more when its copy has been filed.
      if (change.node?.__typename === "Draft" && change.node.status === "SENT") reloadMail();
    },
    onStatus(status) {
      // A view may have failed to load during the outage.
      if (wasOffline && status === "live") reloadViews();
      wasOffline = status === "offline";
      report(status);
    },
  });
}
