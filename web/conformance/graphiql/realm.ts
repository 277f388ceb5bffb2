import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { issuer } from "../../testing/keycloak";

const keycloak = new URL(issuer).origin;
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
  await admin("POST", "", { ...(JSON.parse(await readFile(sample, "utf8")) as object), realm: name });
  try {
    const clients = await admin("GET", `/${name}/clients?clientId=webmail`);
    const [client] = (await clients.json()) as [{ id: string }];
    await use({
      issuer: `${keycloak}/realms/${name}`,
      async updateClient(changes) {
        await admin("PUT", `/${name}/clients/${client.id}`, Object.assign(client, changes));
      },
      async endAllSessions() {
        await admin("POST", `/${name}/logout-all`);
      },
      token: () => passwordGrant(name, "webmail", "alice"),
    });
  } finally {
    await admin("DELETE", `/${name}`);
  }
}

async function admin(method: string, route: string, body?: object): Promise<Response> {
  const token = await passwordGrant("master", "admin-cli", "admin");
  const response = await fetch(`${keycloak}/admin/realms${route}`, {
    method,
    headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
    body: body && JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`Keycloak refused ${method} ${route}: ${await response.text()}`);
  return response;
}

/** The users of `scripts/services` have their names as passwords. */
async function passwordGrant(realm: string, client: string, username: string): Promise<string> {
  const response = await fetch(`${keycloak}/realms/${realm}/protocol/openid-connect/token`, {
    method: "POST",
    body: new URLSearchParams({ grant_type: "password", client_id: client, username, password: username }),
  }).catch((cause: unknown) => {
    throw new Error("Keycloak does not answer. Run `scripts/services start`.", { cause });
  });
  if (!response.ok) throw new Error(`Keycloak refused ${username}: ${await response.text()}`);
  return ((await response.json()) as { access_token: string }).access_token;
}
