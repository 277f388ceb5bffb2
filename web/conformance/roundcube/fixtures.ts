import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { test as base } from "@playwright/test";
import { servicesDir } from "../../app/tests/mail";
import { addPerson, admin, newPerson, type Person } from "../../app/tests/realm";
import { connect, type Api } from "../../testing/api";
import { issuer, signIn } from "../../testing/keycloak";
import { runPosternWith, startPostern } from "../../testing/process";

export interface Site {
  /** Runs a command with the site's settings, beside its node. */
  run(...args: string[]): Promise<string>;
  signIn(person: Person): Promise<Api>;
}

function settingsIn(folder: string): Record<string, string> {
  return {
    POSTERN_LISTEN: "127.0.0.1:0",
    POSTERN_PUBLIC_URL: "http://127.0.0.1:8080",
    POSTERN_SECRET_KEYS: randomBytes(32).toString("base64"),
    POSTERN_DATABASE__URL: `sqlite://${folder}/postern.db`,
    POSTERN_KEYCLOAK__ISSUER: issuer,
    POSTERN_KEYCLOAK__CLIENT_ID: "postern",
    POSTERN_KEYCLOAK__CLIENT_SECRET: "postern-secret",
    POSTERN_KEYCLOAK__AUDIENCE: "postern",
    POSTERN_KEYCLOAK__SYNC_INTERVAL: "0s",
    POSTERN_KEYCLOAK__POLL_INTERVAL: "0s",
    POSTERN_MAIL__DOMAIN: "example.org",
    POSTERN_MAIL__RELAY_URL: "discard://",
    POSTERN_MAIL__CA_FILE: path.join(servicesDir, "ca.pem"),
    POSTERN_MAIL__STORE__IMAP_URL: "imaps://localhost:10993",
    POSTERN_MAIL__STORE__SIEVE_URL: "sieve://localhost:4190",
    POSTERN_MAIL__STORE__MASTER_USER: "master",
    POSTERN_MAIL__STORE__MASTER_PASSWORD: "master-secret",
  };
}

/* eslint-disable no-empty-pattern -- Playwright reads dependencies from the pattern. */
export const test = base.extend<{ addUser: () => Promise<Person> }, { site: Site }>({
  site: [
    async ({}, use) => {
      const folder = await mkdtemp(path.join(tmpdir(), "postern-roundcube-"));
      const settings = settingsIn(folder);
      const node = await startPostern(["serve"], settings);
      await use({
        run: (...args) => runPosternWith(settings, ...args),
        signIn: async ({ username, password }) => connect(node.origin, await signIn(username, password)),
      });
      await node.stop();
      await rm(folder, { recursive: true, force: true });
    },
    { scope: "worker" },
  ],

  addUser: async ({}, use) => {
    const paths: string[] = [];
    await use(async () => {
      const person = newPerson();
      paths.push(await addPerson(person));
      return person;
    });
    for (const added of paths) await admin("DELETE", added);
  },
});
