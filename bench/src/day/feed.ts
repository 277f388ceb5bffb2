// One person's WebSocket, with the webmail's two subscriptions, and all that they have heard on it.

import WebSocket from "ws";

import { backoffMs } from "./client.js";
import { type Failure, failureOf, type Journal, SOCKET_LOST } from "./journal.js";
import { documentOf, type Events, type GraphqlError } from "./operations.js";
import { otherNode, type Site } from "./site.js";

type Frame =
  | { type: "connection_ack" | "ping" | "pong" | "complete" }
  | { type: "next"; payload: { data?: Partial<Events> | null; errors?: GraphqlError[] } }
  | { type: "error"; payload: GraphqlError[] };

export interface Hearing {
  at: number;
  /** When the socket that brought it had subscribed. */
  subscribedAt: number;
}

export class Feed {
  /** By Message-ID, for the inbox. */
  readonly arrivals = new Map<string, Hearing[]>();
  /** By id, each draft as it was last announced. */
  readonly drafts = new Map<string, { revision?: number; status?: string }>();
  node = 0;
  #inboxCursor: string | undefined;
  #socket: WebSocket | undefined;
  #retry: NodeJS.Timeout | undefined;
  #subscribedAt = 0;
  #failures = 0;

  constructor(
    private readonly user: number,
    private changeCursor: string,
    private readonly site: Site,
    private readonly journal: Journal,
  ) {}

  /** From then on, no arrival may be missed. */
  get hasBegun(): boolean {
    return this.#inboxCursor !== undefined;
  }

  get isOpen(): boolean {
    return this.#socket?.readyState === WebSocket.OPEN;
  }

  /** In place of any open socket. It goes on from the last cursors. */
  open(node: number): void {
    this.close();
    this.node = node;
    const url = `ws://${this.site.url(node).host}/graphql`;
    const socket = new WebSocket(url, "graphql-transport-ws", { perMessageDeflate: false });
    this.#socket = socket;
    const authorization = `Bearer ${this.site.services.issuer.token(this.user)}`;
    socket.on("open", () => this.#send({ type: "connection_init", payload: { authorization } }));
    socket.on("message", (text: Buffer) => this.#receive(JSON.parse(text.toString()) as Frame));
    socket.on("error", (error) => this.#reconnect({ code: SOCKET_LOST, detail: error.message }));
    socket.on("close", (code) => this.#reconnect({ code: SOCKET_LOST, detail: `closed: ${code}` }));
  }

  close(): void {
    clearTimeout(this.#retry);
    this.#socket?.removeAllListeners().on("error", () => undefined);
    this.#socket?.terminate();
    this.#socket = undefined;
  }

  #receive(frame: Frame): void {
    if (frame.type === "ping") this.#send({ type: "pong" });
    else if (frame.type === "connection_ack") this.#subscribe();
    else if (frame.type === "complete") this.#reconnect({ code: SOCKET_LOST, detail: "completed" });
    else if (frame.type === "error") this.#refused(frame.payload);
    else if (frame.type === "next") {
      const { data, errors = [] } = frame.payload;
      // The next event's cursor would pass over one that has failed.
      if (!data) {
        this.#refused(errors);
        return;
      }
      for (const error of errors) this.#note(failureOf(error));
      if (data.changeEvents) this.#hearChange(data.changeEvents);
      if (data.inboxChanges) this.#hearInbox(data.inboxChanges);
    }
  }

  #subscribe(): void {
    this.#subscribedAt = Date.now();
    const cursors = [
      ["Changes", this.changeCursor],
      ["Inboxes", this.#inboxCursor],
    ] as const;
    for (const [id, after] of cursors)
      this.#send({
        type: "subscribe",
        id,
        payload: { query: documentOf(id), variables: { after } },
      });
  }

  #hearChange({ cursor, kind, node }: Events["changeEvents"]): void {
    this.changeCursor = cursor;
    if (kind === "RESET") this.#note({ code: "RESET", detail: "of changeEvents" });
    if (node?.revision !== undefined) this.drafts.set(node.id, node);
  }

  #hearInbox({ cursor, reset, mailbox, arrived }: Events["inboxChanges"]): void {
    this.#inboxCursor = cursor;
    this.#failures = 0;
    if (reset) this.#note({ code: "RESET", detail: "of inboxChanges" });
    if (mailbox.role !== "INBOX") return;
    const hearing = { at: Date.now(), subscribedAt: this.#subscribedAt };
    for (const { messageId } of arrived)
      this.arrivals.set(messageId, [...(this.arrivals.get(messageId) ?? []), hearing]);
  }

  #refused([error = { message: "an event without data" }]: GraphqlError[]): void {
    this.#reconnect(failureOf(error));
  }

  #reconnect(failure: Failure): void {
    this.#note(failure);
    this.close();
    this.#retry = setTimeout(() => this.open(otherNode(this.node)), backoffMs(++this.#failures));
  }

  #note(failure: Failure): void {
    this.journal.failed(this.user, "Subscription", failure);
  }

  #send(frame: object): void {
    this.#socket?.send(JSON.stringify(frame));
  }
}
