import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { test as base, expect } from "@playwright/test";
import { withGateway } from "../../testing/gateway";
import { issuer } from "../../testing/keycloak";
import { freePort } from "../../testing/port";
import { startPostern } from "../../testing/process";
import { builtApp } from "./builds";
import { mockDiscovery } from "./discovery";
import { servicesDir } from "./mail";
import { addAppClient, addPerson, admin, create, newPerson, unique, type Person } from "./realm";
import { serveApp } from "./vite";

export interface Site {
  app: string;
  api: string;
}

interface Options {
  tokenSeconds: number;
  /** Makes Dovecot the servers of an OAuth provider, so that discovery asks for no password. */
  withProvider: boolean;
}

interface Fixtures extends Options {
  /** `postern serve` with the built app, for trusted documents only, with real Keycloak, Dovecot and relay. */
  site: Site;
  /** `postern dev` with the app's development build. */
  devSite: Site & { dataDir: string };
  /** Further `POSTERN_` variables for `devSite`. */
  devSettings: Record<string, string>;
  /** Has Vite's development server serve `devSite`, which takes much more processor time. */
  viteServer: boolean;
  /** Fails the test if any of its pages logs an error. A test that breaks requests on purpose cannot have it. */
  quietConsole: boolean;
  /** The test puts event handlers into a draft. Chromium reports each that it parses, even where none can run. */
  plantsHandlers: boolean;
  /** A user of this test's own, and their path in Keycloak's Admin API. */
  person: Person & { path: string };
  colleague: Person & { path: string };
}

interface WorkerFixtures {
  /** A worker's tests with the same options share a site, since each has a user of its own. */
  siteFor: (options: Options) => Promise<Site>;
}

type Defer = (step: () => unknown) => void;

/** Undoes what `work` has set up, last first, however far it got. */
async function withCleanup(work: (defer: Defer) => Promise<void>): Promise<void> {
  const steps: (() => unknown)[] = [];
  try {
    await work((step) => steps.unshift(step));
  } finally {
    for (const step of steps) await step();
  }
}

function serving(build: Parameters<typeof builtApp>[0]): Record<string, string> {
  return { POSTERN_WEBMAIL__ENABLED: "true", POSTERN_WEBMAIL__DIRECTORY: builtApp(build) };
}

async function addProvider(app: string, defer: Defer): Promise<Record<string, string>> {
  const mailClientId = unique("app-mail");
  const mailClient = await create("/clients", {
    clientId: mailClientId,
    secret: "mail-secret",
    redirectUris: [`${app}/oauth`],
  });
  defer(() => admin("DELETE", mailClient));
  return {
    POSTERN_OAUTH__ACME__ISSUER: issuer,
    POSTERN_OAUTH__ACME__CLIENT_ID: mailClientId,
    POSTERN_OAUTH__ACME__CLIENT_SECRET: "mail-secret",
    POSTERN_OAUTH__ACME__IMAP_URL: "imaps://localhost:10993",
    POSTERN_OAUTH__ACME__SMTP_URL: "smtp://localhost:10587",
  };
}

async function startSite({ tokenSeconds, withProvider }: Options, defer: Defer): Promise<Site> {
  const folder = await mkdtemp(path.join(tmpdir(), "postern-app-"));
  defer(() => rm(folder, { recursive: true, force: true }));

  const listen = `127.0.0.1:${await freePort()}`;
  const app = `http://${listen}`;

  const clientId = unique("app");
  const client = await addAppClient(clientId, app, tokenSeconds);
  defer(() => admin("DELETE", client));

  const discovery = await mockDiscovery();
  defer(discovery.stop);

  const gateway = await startPostern(["serve"], {
    ...discovery.settings,
    ...(withProvider && (await addProvider(app, defer))),
    ...serving("production"),
    POSTERN_WEBMAIL__CLIENT_ID: clientId,
    POSTERN_LISTEN: listen,
    POSTERN_PUBLIC_URL: app,
    POSTERN_SECRET_KEYS: randomBytes(32).toString("base64"),
    POSTERN_DATABASE__URL: `sqlite://${folder}/postern.db`,
    POSTERN_DOCUMENTS__TRUSTED_ONLY: "true",
    POSTERN_KEYCLOAK__ISSUER: issuer,
    POSTERN_KEYCLOAK__AUDIENCE: "postern",
    POSTERN_KEYCLOAK__CLIENT_ID: "postern",
    POSTERN_KEYCLOAK__CLIENT_SECRET: "postern-secret",
    // The realm holds other tests' users, who are no business of this gateway.
    POSTERN_KEYCLOAK__POLL_INTERVAL: "0s",
    POSTERN_KEYCLOAK__SYNC_INTERVAL: "0s",
    POSTERN_ACCOUNTS__SIGNUP: "true",
    POSTERN_ACCOUNTS__CREDENTIAL_RESET: "true",
    POSTERN_MAIL__DOMAIN: "example.org",
    POSTERN_MAIL__RELAY_URL: "smtp://127.0.0.1:10025?tls=none",
    POSTERN_MAIL__CA_FILE: path.join(servicesDir, "ca.pem"),
    POSTERN_MAIL__STORE__IMAP_URL: "imaps://localhost:10993",
    POSTERN_MAIL__STORE__SIEVE_URL: "sieve://localhost:4190",
    POSTERN_MAIL__STORE__MASTER_USER: "master",
    POSTERN_MAIL__STORE__MASTER_PASSWORD: "master-secret",
    POSTERN_MAIL__ALLOW_PRIVATE_HOSTS: "true",
    POSTERN_MAIL__ALLOW_PLAINTEXT: "true",
    POSTERN_PUSH__ALLOW_PRIVATE_HOSTS: "true",
    POSTERN_LIMITS__ATTACHMENT_BYTES: "100000",
  });
  defer(() => gateway.stop());
  return { app, api: gateway.origin };
}

async function withPerson(use: (person: Fixtures["person"]) => Promise<void>): Promise<void> {
  const person = newPerson();
  const path = await addPerson(person);
  await use({ ...person, path });
  await admin("DELETE", path);
}

/* eslint-disable no-empty-pattern -- Playwright reads dependencies from the pattern. */
export const test = base.extend<Fixtures, WorkerFixtures>({
  tokenSeconds: [300, { option: true }],
  withProvider: [false, { option: true }],

  siteFor: [
    async ({}, use) => {
      await withCleanup(async (defer) => {
        const sites = new Map<string, Site>();
        await use(async (options) => {
          const key = JSON.stringify(options);
          const site = sites.get(key) ?? (await startSite(options, defer));
          sites.set(key, site);
          return site;
        });
      });
    },
    { scope: "worker" },
  ],

  site: [
    async ({ siteFor, tokenSeconds, withProvider }, use) => use(await siteFor({ tokenSeconds, withProvider })),
    { timeout: 120_000 },
  ],

  devSite: [
    ({ context, viteServer, devSettings }, use) =>
      withGateway(
        (api, dataDir) =>
          withCleanup(async (defer) => {
            // Told nothing but the gateway's address, and that only because its port is a free one.
            const vite = viteServer ? await serveApp(["dev"], { POSTERN_URL: api }) : undefined;
            if (vite) defer(vite.stop);
            // Before their servers stop, which they would log as errors.
            defer(() => Promise.all(context.pages().map((page) => page.close())));
            await use({ app: vite?.origin ?? api, api, dataDir });
          }),
        viteServer ? devSettings : { ...serving("development"), ...devSettings },
      ),
    { timeout: 120_000 },
  ],

  devSettings: [{}, { option: true }],
  viteServer: [false, { option: true }],
  quietConsole: [false, { option: true }],
  plantsHandlers: [false, { option: true }],

  person: ({}, use) => withPerson(use),
  colleague: ({}, use) => withPerson(use),

  context: async ({ context, quietConsole, plantsHandlers }, use) => {
    const faults: string[] = [];
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on("console", (message) => {
      if (plantsHandlers && message.text().startsWith("Executing inline event handler")) return;
      const counts = quietConsole || message.text().includes("Content Security Policy");
      if (counts && message.type() === "error") faults.push(`${message.text()} at ${message.location().url}`);
    });
    // Only watched: routing requests would make Playwright answer CORS preflights in the gateway's place.
    context.on("request", (request) => {
      if (!/^(data:|(blob:)?http:\/\/127\.0\.0\.1:)/.test(request.url())) faults.push(request.url());
    });
    await use(context);
    expect(faults, "errors, violations of the content security policy, and requests to other hosts").toEqual([]);
  },
});
