import { config } from "../config";
import { devSession } from "./dev";
import { keycloakSession } from "./keycloak";

export interface Session {
  /** Whether someone is signed in. */
  resume(): Promise<boolean>;
  /** An unexpired access token. Pass one that the gateway has refused to get another. */
  token(refused?: string): Promise<string>;
  signIn(): Promise<void>;
  signOut?: () => Promise<void>;
}

export const session: Session = config.issuer ? keycloakSession : devSession;
