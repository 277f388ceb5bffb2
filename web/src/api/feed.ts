import { createClient } from "graphql-ws";
import { SessionEnded } from "../auth/keycloak";
import { session } from "../auth/session";
import { config } from "../config";
import { graphql } from "../generated";
import type { FollowSubscription } from "../generated/graphql";
import { persisted } from "./persisted";

const Follow = graphql(`
  subscription Follow($after: String!) {
    changeEvents(after: $after) {
      cursor
      kind
      objectId
      node {
        __typename
        id
        ... on Notification { title }
      }
    }
  }
`);

export type Change = Omit<FollowSubscription["changeEvents"], "cursor">;
export type FeedStatus = "live" | "offline" | "signed-out";

const TOKEN_REFUSED = 4403;
const listeners = new Set<(change: Change) => void>();

export function onChange(listener: (change: Change) => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function announce(change: Change): void {
  for (const listener of listeners) listener(change);
}

/** Makes every view load again, so that the person's own actions show even while the socket is down. */
export function reloadViews(): void {
  announce({ kind: "RESET", objectId: "", node: null });
}

/** Announces each change after `cursor` until `signal` aborts, and resumes without a gap after a break. */
export async function follow(
  cursor: string,
  report: (status: FeedStatus) => void,
  signal: AbortSignal,
): Promise<void> {
  let token: string | undefined;
  let refused: string | undefined;
  let failures = 0;
  const socket = createClient({
    url: `${config.apiUrl.replace(/^http/, "ws")}/graphql`,
    connectionParams: () => ({ authorization: `Bearer ${token ?? ""}` }),
    // The loop below retries, as it can renew the token first and tell when that is hopeless.
    retryAttempts: 0,
    on: {
      connected() {
        // A view may have failed to load during the outage.
        if (failures > 1) reloadViews();
        failures = 0;
        report("live");
      },
    },
  });
  signal.addEventListener("abort", () => void Promise.resolve(socket.dispose()).catch(() => undefined));
  const stopped = (): boolean => signal.aborted;

  while (!stopped()) {
    try {
      token = await session.token(refused);
      if (stopped()) return;
      const request = { ...persisted(Follow), variables: { after: cursor } };
      for await (const { data } of socket.iterate<FollowSubscription>(request)) {
        if (!data) break;
        cursor = data.changeEvents.cursor;
        announce(data.changeEvents);
      }
    } catch (error) {
      if (error instanceof SessionEnded) {
        report("signed-out");
        return;
      }
      if (error instanceof CloseEvent && error.code === TOKEN_REFUSED) refused = token;
    }
    // One break is routine: the gateway closes the socket whenever its token expires.
    if (++failures > 1 && !stopped()) report("offline");
    const pause = Math.min(250 * 2 ** failures, 5000) * (0.5 + Math.random() / 2);
    await new Promise((done) => setTimeout(done, pause));
  }
}
