import { config } from "../config";
import type { Session } from "./session";

let current: string | undefined;

async function token(refused?: string): Promise<string> {
  if (current && current !== refused) return current;
  const response = await fetch(`${config.apiUrl}/dev/token`).catch(() => undefined);
  if (!response?.ok) {
    throw new Error(
      `No “postern dev” answers at ${config.apiUrl}. Start it, or set VITE_ISSUER to use Keycloak.`,
    );
  }
  current = ((await response.json()) as { token: string }).token;
  return current;
}

/** `postern dev` hands its sample user's token to any page on this machine. */
export const devSession: Session = {
  token,
  resume: async () => Boolean(await token()),
  signIn() {
    location.reload();
    return Promise.resolve();
  },
};
