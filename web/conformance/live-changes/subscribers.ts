import { setTimeout as sleep } from "node:timers/promises";
import { createClient as createSseClient } from "graphql-sse";
import { createClient as createWsClient } from "graphql-ws";
import WebSocket from "ws";

export interface Change {
  kind: string;
  objectId: string;
}

// The clients' own back-off starts at seconds, which a test would only sit out.
const pause = () => sleep(100);

export const clients = {
  "graphql-ws": (origin: string, token: string) =>
    createWsClient({
      url: `${origin.replace("http", "ws")}/graphql`,
      webSocketImpl: WebSocket,
      connectionParams: { authorization: `Bearer ${token}` },
      shouldRetry: () => true,
      retryAttempts: Infinity,
      retryWait: pause,
    }),
  "graphql-sse": (origin: string, token: string) =>
    createSseClient({
      url: `${origin}/graphql`,
      headers: { authorization: `Bearer ${token}` },
      retryAttempts: Infinity,
      retry: pause,
    }),
};

type Client = ReturnType<(typeof clients)[keyof typeof clients]>;

/** Follows `changeEvents` from a cursor. The returned function gives all that has come, or throws. */
export function follow(client: Client, after: string): () => Change[] {
  const received: Change[] = [];
  let failure: Error | undefined;
  const fail = (cause: unknown) => (failure ??= new Error("The subscription ended.", { cause }));

  const query = "subscription ($after: String) { changeEvents(after: $after) { cursor kind objectId } }";
  // Both clients send this very object again when they reconnect, which is what resumes the feed.
  const variables = { after };
  client.subscribe<{ changeEvents: Change & { cursor: string } }>(
    { query, variables },
    {
      next({ data, errors }) {
        if (!data || errors) return void fail(errors);
        const { cursor, ...change } = data.changeEvents;
        variables.after = cursor;
        received.push(change);
      },
      error: fail,
      complete: () => fail("The server completed it."),
    },
  );
  return () => {
    if (failure) throw failure;
    return received;
  };
}
