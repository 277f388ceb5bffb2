import { config } from "../config";
import { devSession } from "./dev";
import { keycloakSession } from "./keycloak";

/** Called as a sign-out begins. `outcome` gives what the person should know once it is over. */
export type SignOutListener = (outcome: Promise<string | undefined>) => void;

export interface Session {
  /** Whether someone is signed in. */
  resume(): Promise<boolean>;
  /** An unexpired access token. Pass one that the gateway has refused to get another. */
  token(refused?: string): Promise<string>;
  signIn(): Promise<void>;
  /** Gives up this tab's session. Its next sign-in shows the form, whoever is signed in to Keycloak. */
  requirePassword?: () => void;
  signOut?: () => Promise<void>;
  /** Hears of a sign-out in this tab or any other. */
  onSignOut?: (listener: SignOutListener) => void;
}

export const session: Session = config.issuer ? keycloakSession : devSession;
