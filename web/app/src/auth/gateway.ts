import { connect } from "../api/connect";
import { graphql } from "../generated";

const SignOut = graphql(`
  mutation SignOut {
    signOut { userErrors { message } }
  }
`);

const TIMEOUT_MS = 5000;

/** Has the gateway refuse this token's session. It never fails, since signing out must go on without the gateway. */
export async function signOutOfGateway(token: string): Promise<void> {
  const client = connect((url, init) => {
    const headers = new Headers(init?.headers);
    headers.set("Authorization", `Bearer ${token}`);
    // With `keepalive` it arrives even if the person closes the tab at once.
    return fetch(url, { ...init, headers, keepalive: true, signal: AbortSignal.timeout(TIMEOUT_MS) });
  });
  await client.mutation(SignOut, {});
}
