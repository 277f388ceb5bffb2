import { connect, type Api } from "../../testing/api";
import type { Account } from "./accounts";

/** An account at a node. */
export interface Caller extends Account {
  ask: Api;
  request: (method: string, path: string, body?: BodyInit) => Promise<Response>;
  /** The reply as it came, refusals included. */
  attempt: (query: string) => Promise<string>;
  /** Subscribes until the node stops. The returned function gives all that has come. */
  listen: (query: string) => Promise<() => string>;
}

export function callerAt(origin: string, account: Account): Caller {
  function request(method: string, path: string, body?: BodyInit, accept = "application/json") {
    const headers = new Headers({ Authorization: `Bearer ${account.token}`, Accept: accept });
    if (typeof body === "string") headers.set("Content-Type", "application/json");
    return fetch(new URL(path, origin), { method, headers, body });
  }
  return {
    ...account,
    ask: connect(origin, account.token),
    request,
    attempt: async (query) => (await request("POST", "/graphql", JSON.stringify({ query }))).text(),
    async listen(query) {
      const { body } = await request("POST", "/graphql", JSON.stringify({ query }), "text/event-stream");
      let heard = "";
      const notes = new WritableStream<string>({ write: (piece) => void (heard += piece) });
      body
        ?.pipeThrough(new TextDecoderStream())
        .pipeTo(notes)
        .catch(() => (heard += "\nThe connection broke."));
      return () => heard;
    },
  };
}
