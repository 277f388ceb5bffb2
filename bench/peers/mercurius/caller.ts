import { prepared } from "./database.js";
import { MAY_ENTER, refusal, type Session, sessionOf } from "./tokens.js";

export interface User {
  id: string;
  username: string;
  email: string | null;
  displayName: string;
  languages: string[];
}

export interface Identity {
  id: string;
  identifier: string;
  displayName: string | null;
  type: string;
  status: string;
  color: string;
  isDefault: boolean;
}

export const DISPLAY_NAME = "coalesce(nullif(concat_ws(' ', first_name, last_name), ''), username)";

const readUser = prepared<User>(
  "user",
  `SELECT id, username, email, ${DISPLAY_NAME} AS "displayName", languages FROM users WHERE ${MAY_ENTER}`,
);
const readIdentities = prepared<Identity>(
  "identities",
  `SELECT id, identifier, display_name AS "displayName", kind AS type, status, color, is_default AS "isDefault"
   FROM identities WHERE user_id = $1 ORDER BY created_at, id`,
);

/** One request's caller. Each read happens at most once: a loader for which there is only one key. */
export class Caller {
  #session?: Session;
  #user?: Promise<User>;
  #identities?: Promise<Identity[]>;

  constructor(private readonly authorization: string | undefined) {}

  /** Read by the resolvers, so that a bad token is answered with a GraphQL error. */
  get session(): Session {
    return (this.#session ??= sessionOf(this.authorization));
  }

  get id(): string {
    return this.session[0];
  }

  /** Rejects for a disabled user or an ended session, so every root field waits for it. */
  user(): Promise<User> {
    return (this.#user ??= readUser(this.session).then(
      ([user]) => user ?? Promise.reject(refusal()),
    ));
  }

  /** The deleted ones too, which drafts may still name. */
  identities(): Promise<Identity[]> {
    return (this.#identities ??= readIdentities([this.id]));
  }
}
