// The servers that the people work on.

import assert from "node:assert/strict";

import { PASSWORD } from "../distant/dovecot.js";
import type { Issuer } from "../issuer.js";
import { type Server, startPostern } from "../servers.js";
import type { Certificate } from "../watches/certificate.js";
import type { Logs } from "./logs.js";
import { pidOf } from "./processes.js";
import type { Relay } from "./relay.js";
import type { ReplicatedPostgres } from "./replicated.js";
import { DOMAIN, type Store } from "./store.js";

export const NODE_NAMES = ["Node A", "Node B"];

export interface Services {
  binary: string;
  issuer: Issuer;
  certificate: Certificate;
  database: ReplicatedPostgres;
  store: Store;
  relay: Relay;
  logs: Logs;
}

export class Site implements AsyncDisposable {
  /** By number. A killed one is missing until it has been started again. */
  readonly nodes = new Map<number, Server>();
  readonly #urls: URL[] = [];

  private constructor(readonly services: Services) {}

  static async start(services: Services): Promise<Site> {
    const site = new Site(services);
    for (const node of NODE_NAMES.keys()) await site.startNode(node);
    return site;
  }

  /** Also of a killed node, as clients find that out only by trying. */
  url(node: number): URL {
    const url = this.#urls[node];
    assert(url, `there is no node ${node}`);
    return url;
  }

  async startNode(node: number): Promise<void> {
    const { certificate, database, store, relay, logs } = this.services;
    const server = await startPostern(this.services, database, NODE_NAMES[node], {
      POSTERN_MAIL__DOMAIN: DOMAIN,
      POSTERN_MAIL__CA_FILE: certificate.file,
      POSTERN_MAIL__RELAY_URL: `smtp://127.0.0.1:${relay.port}?tls=none`,
      POSTERN_MAIL__STORE__IMAP_URL: `imap://127.0.0.1:${store.imapPort}`,
      POSTERN_MAIL__STORE__MASTER_USER: "master",
      POSTERN_MAIL__STORE__MASTER_PASSWORD: PASSWORD,
      // Still counted, but out of reach for a few people who have the machine to themselves.
      POSTERN_LIMITS__RELAY_RECIPIENTS_PER_HOUR: "1000000",
      // Empty is the default, which the other benchmarks switch off.
      POSTERN_LIMITS__REQUESTS_PER_SECOND: "",
      POSTERN_MAIL__CHECK_INTERVAL: "",
    });
    this.nodes.set(node, logs.keep(server));
    this.#urls[node] = new URL(server.url);
  }

  async killNode(node: number): Promise<void> {
    const server = this.nodes.get(node);
    assert(server, `node ${node} is not running`);
    process.kill(pidOf(server), "SIGKILL");
    this.nodes.delete(node);
    await server.stop();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([...this.nodes.values()].map((server) => server.stop()));
  }
}

export function otherNode(node: number): number {
  return (node + 1) % NODE_NAMES.length;
}
