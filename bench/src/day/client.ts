// Sends everyone's requests, a limited number at once, to the nodes in turn.

import { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";

import { type Failure, failureOf, isTemporary, type Journal, NO_ANSWER } from "./journal.js";
import type { GraphqlError } from "./operations.js";
import { otherNode, type Site } from "./site.js";

const PATIENCE_MS = 180_000;
/** How long a balancer would leave out a node that gave no answer. */
const LEFT_OUT_MS = 1000;
/** Postern closes a connection that has been idle for 5 seconds. */
const agent = new Agent({ keepAlive: true, timeout: 3000 });

interface Reply {
  errors?: GraphqlError[];
  data?: {
    done?: { userErrors: { code: string; message: string }[] };
    list?: { unreachable: object[] };
  };
}

/** A request that failed for good. The journal has the reason. */
export class GaveUp extends Error {}

/** That of postern-client. */
export function backoffMs(failures: number): number {
  return Math.min(250 * 2 ** failures, 5000) * (0.5 + Math.random() / 2);
}

export class Client {
  readonly #waiting: (() => void)[] = [];
  readonly #leftOutUntil: number[] = [];
  #lastNode = 0;

  constructor(
    private readonly site: Site,
    private readonly journal: Journal,
    private freeSlots: number,
  ) {}

  /** Repeats the same request after a temporary failure. Others get its slot during the pause. */
  async ask<Data>(
    user: number,
    operation: string,
    query: string,
    variables: object,
  ): Promise<Data> {
    const body = JSON.stringify({ query, variables });
    const deadline = Date.now() + PATIENCE_MS;
    for (let failures = 1; ; failures++) {
      await this.#takeSlot();
      const start = performance.now();
      const reply = await this.#attempt(user, body);
      this.#freeSlot();
      const failure = failureIn(reply);
      if (!failure) {
        this.journal.succeeded(operation, performance.now() - start);
        return reply.data as Data;
      }
      this.journal.failed(user, operation, failure);
      if (!isTemporary(failure)) throw new GaveUp(failure.detail);
      if (Date.now() > deadline) {
        this.journal.failed(user, operation, { code: "gave up", detail: failure.detail });
        throw new GaveUp(failure.detail);
      }
      await sleep(backoffMs(failures));
    }
  }

  async #attempt(user: number, body: string): Promise<Reply> {
    const next = otherNode(this.#lastNode);
    const node = Date.now() < (this.#leftOutUntil[next] ?? 0) ? this.#lastNode : next;
    this.#lastNode = node;
    let text;
    try {
      text = await post(this.site.url(node), this.site.services.issuer.token(user), body);
      return JSON.parse(text) as Reply;
    } catch (error) {
      if (text !== undefined) return { errors: [{ message: `not JSON: ${text.slice(0, 200)}` }] };
      this.#leftOutUntil[node] = Date.now() + LEFT_OUT_MS;
      return { errors: [{ message: String(error), extensions: { code: NO_ANSWER } }] };
    }
  }

  async #takeSlot(): Promise<void> {
    if (this.freeSlots > 0) this.freeSlots--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  #freeSlot(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else this.freeSlots++;
  }
}

function failureIn({ errors, data }: Reply): Failure | undefined {
  const failures = errors?.map(failureOf) ?? [];
  for (const { code, message } of data?.done?.userErrors ?? [])
    failures.push({ code, detail: message });
  for (const account of data?.list?.unreachable ?? [])
    failures.push({ code: "MAIL_UNAVAILABLE", detail: JSON.stringify(account) });
  return failures.find((failure) => !isTemporary(failure)) ?? failures[0];
}

function post(url: URL, token: string, body: string): Promise<string> {
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
  return new Promise((resolve, reject) => {
    const sent = request(url, { method: "POST", agent, headers }, (response) => {
      const chunks: Buffer[] = [];
      response.on("data", (chunk: Buffer) => chunks.push(chunk));
      response.on("end", () => resolve(Buffer.concat(chunks).toString())).on("error", reject);
    });
    sent.setTimeout(PATIENCE_MS, () => sent.destroy(new Error("timed out")));
    sent.on("error", reject).end(body);
  });
}
