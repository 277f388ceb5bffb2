export const server = "http://127.0.0.1:18080";
export const issuer = `${server}/realms/postern`;

/** An access token from a session of its own. */
export async function passwordGrant(realm: string, client: string, username: string, password: string, scope?: string): Promise<string> {
  const response = await fetch(`${server}/realms/${realm}/protocol/openid-connect/token`, {
    method: "POST",
    body: new URLSearchParams({ grant_type: "password", client_id: client, username, password, ...(scope && { scope }) }),
  }).catch((cause: unknown) => {
    throw new Error("Keycloak does not answer. Run `scripts/services start`.", { cause });
  });
  if (!response.ok) throw new Error(`Keycloak refused ${username}: ${await response.text()}`);
  return ((await response.json()) as { access_token: string }).access_token;
}

/** An access token for a user of the sample realm. */
export function signIn(username: string, password: string): Promise<string> {
  return passwordGrant("postern", "webmail", username, password);
}

/** Used for half of the minute that it lasts, since each grant has Keycloak hash a password. */
let adminToken = { value: "", until: 0 };

/** Calls the Admin API below a realm, or with an empty name above all realms, and expects success. */
export async function adminOf(realm: string, method: string, path: string, body?: unknown): Promise<Response> {
  if (Date.now() > adminToken.until) {
    adminToken = { until: Date.now() + 30_000, value: await passwordGrant("master", "admin-cli", "admin", "admin") };
  }
  const response = await fetch(`${server}/admin/realms/${realm}${path}`, {
    method,
    headers: { Authorization: `Bearer ${adminToken.value}`, "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });
  // A token's rights may end at the realms that there were when it was made.
  if (!realm) adminToken.until = 0;
  if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
  return response;
}
