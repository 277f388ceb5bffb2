// A site that is set up as the manual says: a realm and a Dovecot of its own, `postern init`, and a node.

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { test as base } from "@playwright/test";
import { servicesDir } from "../../app/tests/mail";
import { unique } from "../../app/tests/realm";
import { connect, type Api } from "../../testing/api";
import { cableTo, type Cable } from "../../testing/cable";
import { adminOf, passwordGrant, server as keycloak } from "../../testing/keycloak";
import { freePort } from "../../testing/port";
import { runPosternWith, startPostern } from "../../testing/process";
import { withDatabase } from "../postgres";
import { Dovecot } from "./dovecot";

const PASSWORD = "only Keycloak knows it";
/** Each test has people of its own. `root` is the admin, `net` is in the second domain, and `eve` has not verified her e-mail. */
const NAMES = ["root", "net", "ann", "bob", "cat", "dan", "eve", "fay", "gus", "hal", "ida", "joe"] as const;
type Name = (typeof NAMES)[number];

export interface Person {
  address: string;
  token: string;
  api: Api;
  userId: string;
  identityId: string;
}

export interface Site {
  realm: string;
  issuer: string;
  origin: string;
  dovecot: Dovecot;
  /** Postern reaches Dovecot through these. */
  cables: { imap: Cable; sieve: Cable };
  printedByInit: string;
  addressOf: (name: Name) => string;
  /** Of a new session. Those of the client `brief` last three seconds. */
  token: (name: Name, client?: "webmail" | "brief") => Promise<string>;
  signIn: (name: Name) => Promise<Person>;
  /** A further node, which stops with the site. Returns its origin. */
  startNode: (settings?: Record<string, string>) => Promise<string>;
  run: (settings: Record<string, string>, ...args: string[]) => Promise<string>;
}

export const test = base.extend<object, { site: Site }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern.
  site: [({}, use) => withDatabase((url) => withSite(url, use)), { scope: "worker", timeout: 180_000 }],
});

async function withSite(database: string, use: (site: Site) => Promise<void>): Promise<void> {
  const realm = unique("store");
  const issuer = `${keycloak}/realms/${realm}`;
  const addressOf = (name: Name) => `${name}.${realm}@example.${name === "net" ? "net" : "org"}`;
  const undo: (() => unknown)[] = [];
  try {
    const folder = await mkdtemp(path.join(tmpdir(), "postern-store-"));
    undo.push(() => rm(folder, { recursive: true, force: true }));
    await createRealm(realm, addressOf);
    undo.push(() => adminOf(realm, "DELETE", ""));
    const dovecot = await Dovecot.start(issuer, NAMES.map(addressOf));
    const cables = { imap: await cableTo(dovecot.imapPort), sieve: await cableTo(dovecot.sievePort) };
    undo.push(() => dovecot.stop(), cables.imap.close, cables.sieve.close);

    const origin = `http://127.0.0.1:${await freePort()}`;
    const printedByInit = await runPosternWith(
      { KEYCLOAK_ADMIN: "admin", KEYCLOAK_ADMIN_PASSWORD: "admin" },
      ...["init", "--dir", folder, "--keycloak", keycloak, "--realm", realm, "--admin-user", "root"],
      ...["--public-url", origin, "--mail-domain", "example.org", "--relay-url", "smtp://127.0.0.1:10025?tls=none"],
      ...["--imap-url", `imap://localhost:${cables.imap.port}`, "--sieve-url", `sieve://localhost:${cables.sieve.port}`],
    );
    await allowPasswordGrants(realm);

    const config = ["--config", path.join(folder, "postern.toml")];
    const settings = {
      POSTERN_DATABASE__URL: database,
      POSTERN_MAIL__CA_FILE: path.join(servicesDir, "ca.pem"),
      POSTERN_MAIL__OTHER_DOMAINS: '["example.net"]',
    };
    async function serve(more: Record<string, string>): Promise<string> {
      const node = await startPostern(["serve", ...config], { ...settings, ...more });
      undo.push(() => node.stop());
      return node.origin;
    }
    await serve({});
    const startNode: Site["startNode"] = (more) => serve({ POSTERN_LISTEN: "127.0.0.1:0", ...more });

    const token: Site["token"] = (name, client = "webmail") => passwordGrant(realm, client, name, PASSWORD, "openid");
    async function signIn(name: Name): Promise<Person> {
      const bearer = await token(name);
      const api = connect(origin, bearer);
      const { me } = await api<{ me: { id: string; defaultIdentity: { id: string } } }>("{ me { id defaultIdentity { id } } }");
      return { address: addressOf(name), token: bearer, api, userId: me.id, identityId: me.defaultIdentity.id };
    }
    const run: Site["run"] = (more, ...args) => runPosternWith({ ...settings, ...more }, ...args, ...config);
    await use({ realm, issuer, origin, dovecot, cables, printedByInit, addressOf, token, signIn, startNode, run });
  } finally {
    for (const step of undo.reverse()) await step();
  }
}

function createRealm(realm: string, addressOf: Site["addressOf"]): Promise<Response> {
  const credentials = [{ type: "password", value: PASSWORD }];
  const profile = { firstName: "Test", lastName: "Person", enabled: true, credentials };
  return adminOf("", "POST", "", {
    realm,
    enabled: true,
    verifyEmail: true,
    // Hashing would take longer than the tests.
    passwordPolicy: "hashAlgorithm(pbkdf2-sha256) and hashIterations(1)",
    users: NAMES.map((name) => ({ username: name, email: addressOf(name), emailVerified: name !== "eve", ...profile })),
  });
}

/** No browser signs in here. */
async function allowPasswordGrants(realm: string): Promise<void> {
  type Client = { id: string; attributes: object; protocolMappers: object[] };
  const [app] = (await (await adminOf(realm, "GET", "/clients?clientId=webmail")).json()) as [Client];
  const client = { ...app, directAccessGrantsEnabled: true };
  await adminOf(realm, "PUT", `/clients/${app.id}`, client);
  await adminOf(realm, "POST", "/clients", {
    ...client,
    id: undefined,
    clientId: "brief",
    attributes: { ...app.attributes, "access.token.lifespan": "3" },
    protocolMappers: app.protocolMappers.map((mapper) => ({ ...mapper, id: undefined })),
  });
}
