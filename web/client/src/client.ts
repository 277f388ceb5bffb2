import { Drafts } from "./drafts.js";
import { Feeds, type ChangeOptions, type InboxOptions, type SubscribeOptions } from "./feeds.js";
import { Http, throwUserErrors, type TokenSource, type Variables } from "./http.js";
import type { Recovered } from "./recovery.js";
import { overEventStream, overWebSocket } from "./transports.js";
import { upload, type UploadOptions } from "./upload.js";

export interface ClientOptions {
  /** The gateway, such as `https://api.example.org`, with or without `/graphql`. */
  url: string;
  token: TokenSource;
  /** For subscriptions. Default: `websocket` where there is a global `WebSocket`, else `sse`. */
  transport?: "websocket" | "sse";
  /** From the first unsaved edit to its save. Default: 1500. */
  saveDelayMs?: number;
  /** Hears what became of text that was left unsaved, as in a tab that was closed while offline. */
  onRecovered?: (recovered: Recovered) => void;
}

export interface Client {
  /** The GraphQL endpoint. */
  url: string;
  /** `fetch` with the token, which is renewed once if it is refused. Use it for the gateway only. */
  fetch: typeof fetch;
  /** Runs an operation. Throws a `PosternError` on `errors`, and on any `userErrors` that it selects. */
  request: <Data = unknown>(query: string, variables?: Variables) => Promise<Data>;
  drafts: Drafts;
  /** Reports each change once and in order, until the returned function is called. */
  followChanges: (options: ChangeOptions) => () => void;
  /** Reports each inbox whenever it changes, and each new mail once, until the returned function is called. */
  followInboxes: (options: InboxOptions) => () => void;
  /** Runs a subscription of your own, and starts it again after each break. */
  subscribe: <Data = unknown>(query: string, options: SubscribeOptions<Data>) => () => void;
  /** Adds a file to a draft that is not open. An open one has `attach`. */
  upload: (uploadUrl: string, file: File, options?: UploadOptions) => Promise<{ id: string; contentId: string | null }>;
}

export function createClient(options: ClientOptions): Client {
  const { token, saveDelayMs = 1500, transport = "WebSocket" in globalThis ? "websocket" : "sse" } = options;
  if (typeof token !== "function") throw new TypeError("`token` must be a function that gives an access token.");
  const url = endpointOf(options.url);
  const http = new Http(url, token);
  const feeds = new Feeds(http, transport === "sse" ? overEventStream(url) : overWebSocket(url));
  return {
    url,
    fetch: (input, init) => http.fetch(input, init),
    async request<Data>(query: string, variables?: Variables) {
      const data = await http.query<Data & object>(query, variables);
      Object.values(data).forEach(throwUserErrors);
      return data;
    },
    drafts: new Drafts(http, feeds, saveDelayMs, options.onRecovered),
    followChanges: (listeners) => feeds.changes(listeners),
    followInboxes: (listeners) => feeds.inboxes(listeners),
    subscribe: (query, listeners) => feeds.subscribe(query, listeners),
    upload: (uploadUrl, file, settings) => upload(http, uploadUrl, file, settings),
  };
}

/** On a page, `url` may also be a path. */
function endpointOf(url: unknown): string {
  const text = typeof url === "string" ? url : "";
  const whole = text.startsWith("/") && "location" in globalThis ? new URL(text, location.href).href : text;
  if (!/^https?:\/\/[^/]/.test(whole)) {
    throw new TypeError(`\`url\` must be the gateway's http or https address, not ${JSON.stringify(url)}.`);
  }
  return `${whole.replace(/(\/graphql)?\/*$/, "")}/graphql`;
}
