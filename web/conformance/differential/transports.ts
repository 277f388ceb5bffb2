// The npm clients would spell the variables anew and hide the order of messages, so these speak the protocols directly.

import { on, once } from "node:events";
import WebSocket from "ws";

export interface Result {
  data?: unknown;
  errors?: { message: string; path?: (string | number)[]; extensions?: { code?: string } }[];
}

export interface Transport {
  name: "HTTP" | "WebSocket" | "SSE";
  /** Gives the result, or a subscription's first. Throws where the protocol is broken. */
  send(body: string, subscribes: boolean): Promise<Result>;
  close?(): void;
}

const deadline = () => AbortSignal.timeout(30_000);

export function transports(origin: string, token: string): Transport[] {
  const post = (body: string, accept: string) =>
    fetch(`${origin}/graphql`, {
      method: "POST",
      headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json", Accept: accept },
      body,
      signal: deadline(),
    });
  return [
    { name: "HTTP", send: async (body) => readJson(await post(body, "application/graphql-response+json")) },
    { name: "SSE", send: async (body, subscribes) => readEvents(await post(body, "text/event-stream"), subscribes) },
    socket(origin, token),
  ];
}

/** JSON.parse would hide a key that comes twice. */
function parseJson(text: string): unknown {
  const keys = (json: string) => json.match(/"(?:[^"\\]|\\.)*":?/g)?.filter((string) => string.endsWith(":")).length;
  const value: unknown = JSON.parse(text);
  if (keys(text) !== keys(JSON.stringify(value))) throw new Error(`a key comes twice: ${text}`);
  return value;
}

async function readJson(response: Response): Promise<Result> {
  const text = await response.text();
  const result = parseJson(text) as Result;
  if (response.status !== ("data" in result ? 200 : 400)) throw new Error(`status ${response.status}: ${text}`);
  return result;
}

async function readEvents(response: Response, subscribes: boolean): Promise<Result> {
  if (!response.ok || !response.body) return readJson(response);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  const results: Result[] = [];
  let unread = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (unread + chunk.value).split("\n\n");
    unread = events.pop() ?? "";
    for (const event of events) {
      const name = /^event: ?(\w+)/m.exec(event)?.[1];
      if (name === "next") results.push(parseJson(/(?:^|\n)data:([^\n]*)/.exec(event)?.[1] ?? "") as Result);
      if (subscribes && results[0]) {
        await reader.cancel();
        return results[0];
      }
      if (name === "complete") {
        // Reading to the end lets the connection be used again.
        await reader.read();
        return only(results);
      }
    }
  }
  throw new Error("the stream ended without `complete`");
}

function only(results: Result[]): Result {
  if (!results[0] || results.length > 1) throw new Error(`${results.length} results before \`complete\``);
  return results[0];
}

/** One socket for all requests, so that a refusal must leave it usable. */
function socket(origin: string, token: string): Transport {
  let current: WebSocket | undefined;
  let operations = 0;

  async function connected(): Promise<WebSocket> {
    if (current?.readyState === WebSocket.OPEN) return current;
    const fresh = new WebSocket(`${origin.replace("http", "ws")}/graphql`, "graphql-transport-ws");
    fresh.on("close", (code, reason) => {
      if (fresh.listenerCount("error") > 0) fresh.emit("error", new Error(`closed with ${code}: ${String(reason)}`));
    });
    await once(fresh, "open", { signal: deadline() });
    fresh.send(JSON.stringify({ type: "connection_init", payload: { token } }));
    await once(fresh, "message", { signal: deadline() });
    return (current = fresh);
  }

  async function send(body: string, subscribes: boolean): Promise<Result> {
    const open = await connected();
    const id = String(operations++);
    const results: Result[] = [];
    open.send(`{"type":"subscribe","id":"${id}","payload":${body}}`);
    try {
      for await (const [text] of on(open, "message", { signal: deadline() })) {
        const message = parseJson(String(text)) as { type: string; id?: string; payload: unknown };
        if (message.type === "ping") open.send('{"type":"pong"}');
        if (message.id !== id) continue;
        if (message.type === "complete") break;
        if (message.type === "error") {
          if (results.length > 0) throw new Error("`error` after `next`");
          return { errors: message.payload as Result["errors"] };
        }
        const result = message.payload as Result;
        if (!("data" in result) && !result.errors?.[0]?.path) throw new Error(`a refusal in \`next\`: ${String(text)}`);
        results.push(result);
        if (subscribes) break;
      }
      return only(results);
    } finally {
      if (subscribes) open.send(JSON.stringify({ type: "complete", id }));
    }
  }

  return { name: "WebSocket", send, close: () => current?.terminate() };
}
