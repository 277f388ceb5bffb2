// Additions to the sample realm, which is the one whose tokens Dovecot accepts.

import { randomBytes } from "node:crypto";
import { adminOf } from "../../testing/keycloak";

export interface Person {
  username: string;
  email: string;
  password: string;
}

export function unique(prefix: string): string {
  return `${prefix}-${randomBytes(4).toString("hex")}`;
}

export function newPerson(): Person {
  const username = unique("writer");
  return { username, email: `${username}@example.org`, password: "a long first password" };
}

/** Calls the Admin API below the realm, and expects success. */
export function admin(method: string, path: string, body?: unknown): Promise<Response> {
  return adminOf("postern", method, path, body);
}

/** Returns the new object's path below the realm. */
export async function create(collection: "/users" | "/clients", body: unknown): Promise<string> {
  const created = await admin("POST", collection, body);
  return `${collection}/${created.headers.get("location")?.split("/").pop() ?? ""}`;
}

export function addPerson({ username, email, password }: Person): Promise<string> {
  const credentials = [{ type: "password", value: password, temporary: false }];
  const profile = { firstName: "Test", lastName: "Writer", emailVerified: true, enabled: true };
  return create("/users", { username, email, credentials, ...profile });
}

/** Like the sample realm's `webmail`, for an app at another origin. It refuses a sign-in without PKCE. */
export function addAppClient(clientId: string, origin: string, tokenSeconds: number): Promise<string> {
  return create("/clients", {
    clientId,
    publicClient: true,
    redirectUris: [`${origin}/*`],
    webOrigins: [origin],
    attributes: {
      // The same form without its style sheets, which each test would load anew.
      login_theme: "base",
      "pkce.code.challenge.method": "S256",
      "post.logout.redirect.uris": "+",
      "access.token.lifespan": String(tokenSeconds),
    },
    protocolMappers: [
      {
        name: "postern-audience",
        protocol: "openid-connect",
        protocolMapper: "oidc-audience-mapper",
        config: { "included.client.audience": "postern", "access.token.claim": "true" },
      },
    ],
  });
}

export async function makeAdmin(path: string): Promise<void> {
  const role: unknown = await (await admin("GET", "/roles/postern-admin")).json();
  await admin("POST", `${path}/role-mappings/realm`, [role]);
}
