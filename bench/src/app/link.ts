// The browser's link: a TCP proxy with a delay, and a bandwidth that all connections share.

import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

import { until } from "../wait.js";
import type { Options } from "./options.js";

/** Data arrives in pieces of this size, so that a browser can work on a file's start. */
const PIECE_BYTES = 4096;
const QUIET_SECONDS = 60;

/** One direction. What is sent arrives in order. */
class Wire {
  bytes = 0;
  lastArrival = 0;
  #freeAt = 0;
  readonly #queue: { at: number; arrive: () => void }[] = [];

  constructor(private readonly options: Options) {}

  send(bytes: number, arrive: () => void): void {
    const { megabits, delay } = this.options;
    this.bytes += bytes;
    this.#freeAt = Math.max(this.#freeAt, performance.now()) + (bytes * 8) / (megabits * 1000);
    this.lastArrival = this.#freeAt + delay / 2;
    if (this.#queue.push({ at: this.lastArrival, arrive }) === 1) this.#deliver();
  }

  #deliver(): void {
    while (this.#queue[0] && this.#queue[0].at <= performance.now()) this.#queue.shift()?.arrive();
    const [next] = this.#queue;
    if (next) setTimeout(() => this.#deliver(), next.at - performance.now());
  }
}

export class Link implements AsyncDisposable {
  readonly #listener = createServer({ allowHalfOpen: true, noDelay: true });
  readonly #sockets = new Set<Socket>();
  readonly #up: Wire;
  readonly #down: Wire;

  private constructor(private readonly options: Options) {
    this.#up = new Wire(options);
    this.#down = new Wire(options);
  }

  static async start(serverPort: number, options: Options): Promise<Link> {
    const link = new Link(options);
    link.#listener.on("connection", (browser) => link.#relay(browser, serverPort));
    await once(link.#listener.listen(0, "127.0.0.1"), "listening");
    return link;
  }

  get origin(): string {
    return `https://127.0.0.1:${(this.#listener.address() as AddressInfo).port}`;
  }

  /** So far, in both directions. */
  get bytes(): number {
    return this.#up.bytes + this.#down.bytes;
  }

  /** Waits until nothing has arrived for this long, counted from now at the earliest. */
  quietFor(ms: number): Promise<void> {
    const start = performance.now();
    const last = (): number => Math.max(start, this.#up.lastArrival, this.#down.lastArrival);
    return until("the link to fall silent", QUIET_SECONDS, () => performance.now() - last() > ms);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const socket of this.#sockets) socket.destroy();
    await once(this.#listener.close(), "close");
  }

  #relay(browser: Socket, port: number): void {
    const server = connect({ host: "127.0.0.1", port, allowHalfOpen: true, noDelay: true });
    this.#carry(browser, server, this.#up);
    this.#carry(server, browser, this.#down);
    // TCP's handshake.
    browser.pause();
    setTimeout(() => browser.resume(), this.options.delay);
  }

  #carry(from: Socket, to: Socket, wire: Wire): void {
    this.#sockets.add(from);
    from.on("data", (data) => {
      for (let start = 0; start < data.length; start += PIECE_BYTES) {
        const piece = data.subarray(start, start + PIECE_BYTES);
        wire.send(piece.length, () => to.write(piece));
      }
    });
    from.on("end", () => wire.send(0, () => to.end()));
    from.on("error", () => wire.send(0, () => to.destroy()));
    from.on("close", () => this.#sockets.delete(from));
  }
}
