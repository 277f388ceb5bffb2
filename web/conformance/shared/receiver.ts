import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import type { Caller } from "./caller";

export interface Post {
  headers: Record<string, string>;
  body: string;
}

export interface Receiver extends Disposable {
  url: string;
  posts: Post[];
  connections: number;
}

/** A server on loopback that keeps what is posted to it. It stands in for a program, a list or a push service. */
export async function startReceiver(
  answer: (response: ServerResponse, post: Post) => unknown = (response) => response.end(),
): Promise<Receiver> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const receiver: Receiver = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    posts: [],
    connections: 0,
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  };
  server.on("connection", () => receiver.connections++);
  server.on("request", (request, response) => {
    function take(body: string) {
      const post = { headers: request.headers as Post["headers"], body };
      receiver.posts.push(post);
      answer(response, post);
    }
    // A node may be killed in the middle of a request.
    text(request).then(take, () => response.destroy());
  });
  return receiver;
}

export function webhookCreate(identityId: string, url: string, events = "MESSAGE_ARRIVED"): string {
  return `webhookCreate(identityId: "${identityId}", url: "${url}", events: [${events}]) { secret userErrors { reason message } }`;
}

/** Returns the webhook's secret. */
export async function register(program: Caller, ...given: Parameters<typeof webhookCreate>): Promise<string> {
  const { made } = await program.ask<{ made: { secret: string } }>(`mutation { made: ${webhookCreate(...given)} }`);
  return made.secret;
}

export async function webhooksOf(program: Caller): Promise<{ pendingCount: number; lastError: string | null }[]> {
  const query = "{ webhooks { pendingCount lastError } }";
  return (await program.ask<{ webhooks: Awaited<ReturnType<typeof webhooksOf>> }>(query)).webhooks;
}
