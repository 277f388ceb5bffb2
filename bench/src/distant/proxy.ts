// A TCP proxy that puts a server at a distance, and counts the round trips made to it.
//
// What a client sends belongs to the round trip after the latest whose answer has reached it, on
// any connection. What the server sends belongs to the latest that has reached it on that
// connection. So commands that are sent without waiting share a number, as do those on parallel
// connections, and the highest number is the longest chain of waits.

import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

import { until } from "../wait.js";

const QUIET_SECONDS = 60;

export interface Chunk {
  /** Counts from 1 within a recording. */
  trip: number;
  connection: number;
  from: "client" | "server";
  /** When it was sent, since the recording began. */
  ms: number;
  data: Buffer;
}

export interface Recording<T> {
  outcome: PromiseSettledResult<T>;
  ms: number;
  /** Those that were answered before the work ended. */
  trips: number;
  /** In both directions, with what followed the work's end. */
  bytes: number;
  chunks: Chunk[];
}

export class DelayingProxy implements AsyncDisposable {
  readonly #listener = createServer({ allowHalfOpen: true, noDelay: true });
  readonly #sockets = new Set<Socket>();
  #connections = 0;
  #begun = 0;
  #answered = 0;
  #lastTraffic = 0;
  #chunks: Chunk[] | undefined;

  private constructor(readonly roundTripMs: number) {}

  static async start(serverPort: number, roundTripMs: number): Promise<DelayingProxy> {
    const proxy = new DelayingProxy(roundTripMs);
    proxy.#listener.on("connection", (client) => proxy.#relay(client, serverPort));
    await once(proxy.#listener.listen(0, "127.0.0.1"), "listening");
    return proxy;
  }

  get port(): number {
    return (this.#listener.address() as AddressInfo).port;
  }

  /** Waits for silence before and after, so that no other work is counted. */
  async record<T>(work: () => Promise<T>): Promise<Recording<T>> {
    await this.#quiet();
    const before = (this.#answered = this.#begun);
    const chunks: Chunk[] = (this.#chunks = []);
    const start = performance.now();
    const [outcome] = await Promise.allSettled([work()]);
    const ms = performance.now() - start;
    const trips = this.#answered - before;
    await this.#quiet();
    this.#chunks = undefined;
    return {
      outcome,
      ms,
      trips,
      bytes: chunks.reduce((sum, { data }) => sum + data.length, 0),
      chunks: chunks.map((chunk) => ({
        ...chunk,
        trip: chunk.trip - before,
        ms: chunk.ms - start,
      })),
    };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const socket of this.#sockets) socket.destroy();
    await once(this.#listener.close(), "close");
  }

  #quiet(): Promise<void> {
    return until(
      "the IMAP traffic to end",
      QUIET_SECONDS,
      () => performance.now() - this.#lastTraffic > 2 * this.roundTripMs + 50,
    );
  }

  #relay(client: Socket, port: number): void {
    const connection = ++this.#connections;
    const server = connect({ host: "127.0.0.1", port, allowHalfOpen: true, noDelay: true });
    // The handshake is free, but the greeting takes a whole round trip, as if asked for.
    let asked = this.#beginTrip();
    server.pause();
    this.#oneWay(() => server.resume());

    client.on("data", (data) => {
      const trip = this.#beginTrip();
      this.#note({ trip, connection, from: "client", data });
      this.#oneWay(() => {
        asked = trip;
        server.write(data);
      });
    });
    server.on("data", (data) => {
      const trip = asked;
      this.#note({ trip, connection, from: "server", data });
      this.#oneWay(() => {
        this.#answered = Math.max(this.#answered, trip);
        client.write(data);
      });
    });
    this.#passOnEnd(client, server);
    this.#passOnEnd(server, client);
  }

  #passOnEnd(from: Socket, to: Socket): void {
    this.#sockets.add(from);
    from.on("end", () => this.#oneWay(() => to.end()));
    from.on("error", () => this.#oneWay(() => to.destroy()));
    from.on("close", () => this.#sockets.delete(from));
  }

  #beginTrip(): number {
    const trip = this.#answered + 1;
    this.#begun = Math.max(this.#begun, trip);
    return trip;
  }

  #note(chunk: Omit<Chunk, "ms">): void {
    this.#lastTraffic = performance.now();
    this.#chunks?.push({ ...chunk, ms: this.#lastTraffic });
  }

  /** Timers of one length fire in the order that they were set, so the stream keeps its order. */
  #oneWay(arrive: () => void): void {
    setTimeout(arrive, this.roundTripMs / 2);
  }
}
