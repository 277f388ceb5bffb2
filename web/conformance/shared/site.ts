import { createHmac, randomBytes } from "node:crypto";
import path from "node:path";
import { test as base } from "@playwright/test";
import { servicesDir } from "../../app/tests/mail";
import { adminOf } from "../../testing/keycloak";
import { freePort } from "../../testing/port";
import { startPostern, type Postern } from "../../testing/process";
import { withRealm } from "../graphiql/realm";
import { psql, withDatabase } from "../postgres";
import { Accounts, SECRET, unique, type Account } from "./accounts";
import { callerAt, type Caller } from "./caller";

export type Right = "READ" | "CHANGE" | "SEND";
export const ALL: Right[] = ["READ", "CHANGE", "SEND"];
export type Grant = { rights: Right[] } & ({ userId: string } | { role: string } | { clientId: string });

export interface AuditEvent {
  id: string;
  actor: string;
  action: string;
  target: string | null;
  detail: Record<string, unknown>;
}

/** A realm, a database and a mail domain of its own, with the real Dovecot as its store and the sink as its relay. */
export interface Site {
  issuer: string;
  accounts: Accounts;
  node: Postern;
  /** Has no grant, unless a test gives one. */
  admin: Caller;
  /** One that nobody has yet. */
  address(stem: string): string;
  /** Another node, or one in the place of a node that has stopped. */
  start(replaced?: Postern, settings?: Record<string, string>): Promise<Postern>;
  person(...given: Parameters<Accounts["person"]>): Promise<Caller>;
  program(stem: string): Promise<Caller>;
  renew(caller: Account): Promise<Caller>;
  /** Saves the shared mailbox with just these grants, and returns its id. */
  share(address: string, ...grants: Grant[]): Promise<string>;
  /** A call to the Bonnie API, by the client `bonnie`. */
  rpc(user: Account, calls: object): Promise<Response>;
  /** The newest entries, the oldest of them first. */
  audit(filter: { actor?: string; target?: string; first?: number }): Promise<AuditEvent[]>;
  sql(statement: string): Promise<string>;
}

export const test = base.extend<object, { site: Site }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern.
  site: [({}, use) => withSite(use), { scope: "worker" }],
});

function settingsOf(issuer: string, database: string, domain: string): Record<string, string> {
  return {
    POSTERN_DATABASE__URL: database,
    POSTERN_SECRET_KEYS: randomBytes(32).toString("base64"),
    POSTERN_APP_URL: "http://127.0.0.1:5173",
    // The walk asks for mail by the longest ways that there are.
    POSTERN_LIMITS__COST: "1000000",
    POSTERN_KEYCLOAK__ISSUER: issuer,
    POSTERN_KEYCLOAK__AUDIENCE: "postern",
    POSTERN_KEYCLOAK__CLIENT_ID: "postern",
    POSTERN_KEYCLOAK__CLIENT_SECRET: "postern-secret",
    POSTERN_KEYCLOAK__POLL_INTERVAL: "1s",
    POSTERN_MAIL__DOMAIN: domain,
    POSTERN_MAIL__CA_FILE: path.join(servicesDir, "ca.pem"),
    POSTERN_MAIL__RELAY_URL: "smtp://127.0.0.1:10025?tls=none",
    POSTERN_MAIL__STORE__IMAP_URL: "imaps://localhost:10993",
    POSTERN_MAIL__STORE__SIEVE_URL: "sieve://localhost:4190",
    POSTERN_MAIL__STORE__MASTER_USER: "master",
    POSTERN_MAIL__STORE__MASTER_PASSWORD: "master-secret",
    POSTERN_RPC__CLIENTS: `[{ id = "bonnie", password = "${SECRET}", secret = "${SECRET}" }]`,
    // Lists, receivers and push services are on loopback, without TLS.
    POSTERN_MAIL__ALLOW_PRIVATE_HOSTS: "true",
    POSTERN_MAIL__ALLOW_PLAINTEXT: "true",
    POSTERN_WEBHOOKS__ALLOW_PRIVATE_HOSTS: "true",
    POSTERN_PUSH__ALLOW_PRIVATE_HOSTS: "true",
  };
}

export function withSite(use: (site: Site) => Promise<void>): Promise<void> {
  const nodes: Postern[] = [];
  return withRealm(({ issuer }) =>
    withDatabase((database) =>
      open(issuer, database, nodes)
        .then(use)
        .finally(() => Promise.all(nodes.map((node) => node.stop()))),
    ),
  );
}

async function open(issuer: string, database: string, nodes: Postern[]): Promise<Site> {
  const domain = `${unique("site")}.example`;
  const settings = settingsOf(issuer, database, domain);
  const realm = path.basename(issuer);
  // The admin's token serves all of a worker's tests.
  await adminOf(realm, "PUT", "", { accessTokenLifespan: 1800 });
  const accounts = new Accounts(realm, domain);
  async function start(replaced?: Postern, changes = {}) {
    const listen = replaced ? new URL(replaced.origin).host : `127.0.0.1:${await freePort()}`;
    const started = await startPostern(["serve"], { ...settings, POSTERN_LISTEN: listen, ...changes });
    nodes.push(started);
    return started;
  }
  const node = await start();
  const admin = callerAt(node.origin, await accounts.person("admin", { roles: ["postern-admin"] }));
  return {
    issuer,
    accounts,
    node,
    admin,
    start,
    address: (stem) => `${unique(stem)}@${domain}`,
    person: async (...given) => callerAt(node.origin, await accounts.person(...given)),
    program: async (stem) => callerAt(node.origin, await accounts.program(stem)),
    renew: async (caller) => callerAt(node.origin, { ...caller, token: await caller.newToken() }),
    sql: (statement) => psql(statement, database),
    async share(address, ...grants) {
      const { saved } = await admin.ask<{ saved: { sharedMailbox: { id: string } } }>(
        `mutation ($input: SharedMailboxInput!) {
          saved: sharedMailboxSave(input: $input) { sharedMailbox { id } userErrors { reason message } }
        }`,
        { input: { address, displayName: "Support", grants } },
      );
      return saved.sharedMailbox.id;
    },
    rpc(user, calls) {
      const body = JSON.stringify(calls);
      const headers = {
        Authorization: `Basic ${btoa(`bonnie:${SECRET}`)}`,
        "X-Request-User": user.id,
        "X-Request-Sign": createHmac("sha256", SECRET).update(`${user.id}:${body}`).digest("hex"),
      };
      return fetch(`${node.origin}/api/rpc`, { method: "POST", headers, body });
    },
    async audit(filter) {
      const { auditEvents } = await admin.ask<{ auditEvents: { nodes: AuditEvent[] } }>(
        `query ($actor: String, $target: String, $first: Int = 100) {
          auditEvents(actor: $actor, target: $target, first: $first) { nodes { id actor action target detail } }
        }`,
        filter,
      );
      return auditEvents.nodes.reverse();
    },
  };
}
