// The two ways to subscribe. Neither retries: `Feeds` does, as it can renew the token first.

import { createClient as createEventStream, NetworkError } from "graphql-sse";
import { createClient as createSocket } from "graphql-ws";
import { PosternError, refusalOf, unreachable, type GraphqlError } from "./errors.js";
import type { Variables } from "./http.js";

export interface Attempt {
  query: string;
  variables?: Variables;
  token: string;
  signal: AbortSignal;
  onOpen: () => void;
  onResult: (result: { data?: unknown; errors?: readonly GraphqlError[] }) => void;
}

/** Resolves when the subscription ends or is aborted, and rejects with a `PosternError` when it breaks. */
export type Transport = (attempt: Attempt) => Promise<void>;

const TOKEN_REFUSED = 4403;
const PING_MS = 20_000;
const PONG_MS = 10_000;

function tokenRefused(): PosternError {
  return new PosternError("The token was refused.", "UNAUTHENTICATED");
}

/** All subscriptions share one socket, which is open while there are any. */
export function overWebSocket(endpoint: string): Transport {
  let current = "";
  let isOpen = false;
  let silence: ReturnType<typeof setTimeout> | undefined;
  const socket = createSocket({
    url: endpoint.replace(/^http/, "ws"),
    connectionParams: () => ({ authorization: `Bearer ${current}` }),
    retryAttempts: 0,
    lazyCloseTimeout: 200,
    // A network that goes away closes no socket.
    keepAlive: PING_MS,
    connectionAckWaitTimeout: PING_MS,
    on: {
      connected: () => (isOpen = true),
      ping(received) {
        if (!received) silence = setTimeout(() => socket.terminate(), PONG_MS);
      },
      pong: () => clearTimeout(silence),
      closed() {
        isOpen = false;
        clearTimeout(silence);
      },
    },
  });

  return async ({ query, variables, token, signal, onOpen, onResult }) => {
    current = token;
    const forget = socket.on("connected", onOpen);
    let stop = (): void => undefined;
    await new Promise<void>((complete, fail) => {
      const error = (cause: unknown): void => {
        if (Array.isArray(cause)) fail(refusalOf(cause[0] as GraphqlError));
        else fail((cause as { code?: number }).code === TOKEN_REFUSED ? tokenRefused() : unreachable(cause));
      };
      stop = socket.subscribe({ query, variables }, { next: onResult, error, complete });
      signal.addEventListener("abort", stop);
      if (isOpen) onOpen();
    }).finally(() => {
      forget();
      signal.removeEventListener("abort", stop);
    });
  };
}

/** Each subscription is a request of its own. */
export function overEventStream(endpoint: string): Transport {
  return async ({ query, variables, token, signal, onOpen, onResult }) => {
    const stream = createEventStream({
      url: endpoint,
      headers: { authorization: `Bearer ${token}` },
      retryAttempts: 0,
      on: { connected: onOpen },
    });
    let stop = (): void => undefined;
    await new Promise<void>((complete, fail) => {
      const error = (cause: unknown): void => {
        const status = cause instanceof NetworkError ? (cause.response as Response | undefined)?.status : undefined;
        if (status === 400) fail(new PosternError("The gateway refused the subscription.", "BAD_USER_INPUT"));
        else fail(status === 401 ? tokenRefused() : unreachable(cause));
      };
      stop = stream.subscribe({ query, variables }, { next: onResult, error, complete });
      signal.addEventListener("abort", stop);
    }).finally(() => {
      signal.removeEventListener("abort", stop);
      stream.dispose();
    });
  };
}
