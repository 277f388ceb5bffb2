export const issuer = "http://127.0.0.1:18080/realms/postern";

/** An access token for a user of the sample realm. */
export async function signIn(username: string, password: string): Promise<string> {
  const response = await fetch(`${issuer}/protocol/openid-connect/token`, {
    method: "POST",
    body: new URLSearchParams({ grant_type: "password", client_id: "webmail", username, password }),
  }).catch((cause: unknown) => {
    throw new Error("Keycloak does not answer. Run `scripts/services start`.", { cause });
  });
  if (!response.ok) throw new Error(`Keycloak refused ${username}: ${await response.text()}`);
  return ((await response.json()) as { access_token: string }).access_token;
}
