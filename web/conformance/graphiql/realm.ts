import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { adminOf, passwordGrant, server } from "../../testing/keycloak";

const sample = path.resolve(import.meta.dirname, "../../../deploy/postern-realm.json");

export interface Realm {
  issuer: string;
  /** Changes the client `webmail`, as an admin would in Keycloak's console. */
  updateClient(changes: object): Promise<void>;
  endAllSessions(): Promise<void>;
  /** An access token of alice's, from a session of its own. */
  token(): Promise<string>;
}

/** Keeps a copy of the sample realm for as long as `use` takes, so that tests can change its client. */
export async function withRealm(use: (realm: Realm) => Promise<void>): Promise<void> {
  const name = `graphiql-${randomBytes(6).toString("hex")}`;
  await adminOf("", "POST", "", {
    ...(JSON.parse(await readFile(sample, "utf8")) as object),
    realm: name,
    // An unstyled form and a quick hash, since each test signs in.
    loginTheme: "base",
    passwordPolicy: "hashAlgorithm(pbkdf2-sha256) and hashIterations(1)",
  });
  try {
    const clients = await adminOf(name, "GET", "/clients?clientId=webmail");
    const [client] = (await clients.json()) as [{ id: string }];
    await use({
      issuer: `${server}/realms/${name}`,
      async updateClient(changes) {
        await adminOf(name, "PUT", `/clients/${client.id}`, Object.assign(client, changes));
      },
      async endAllSessions() {
        await adminOf(name, "POST", "/logout-all");
      },
      token: () => passwordGrant(name, "webmail", "alice", "alice"),
    });
  } finally {
    await adminOf(name, "DELETE", "");
  }
}
