import { PosternError, refusalOf, SessionEnded, unreachable, type GraphqlError } from "./errors.js";
import type { UserError } from "./types.js";

/**
 * Gives an unexpired access token. It is asked before each request, so it should cache. `refused` is a token that the
 * gateway has just turned down: give another.
 */
export type TokenSource = (refused?: string) => string | Promise<string>;

export type Variables = Record<string, unknown>;

/** Requests with the bearer token. */
export class Http {
  readonly endpoint: string;
  /** Whose the latest token was. */
  user?: string;
  onUser?: () => void;
  readonly #token: TokenSource;
  readonly #renewals = new Map<string, Promise<string>>();

  constructor(endpoint: string, token: TokenSource) {
    this.endpoint = endpoint;
    this.#token = token;
  }

  async token(refused?: string): Promise<string> {
    const token = await (refused === undefined ? this.#token() : this.#renew(refused));
    const user = subjectOf(token);
    if (user !== undefined && user !== this.user) {
      this.user = user;
      this.onUser?.();
    }
    return token;
  }

  /** Requests for the present user, or else the first. They fail while someone else is signed in. */
  forOneUser(): Http {
    const bound: Http = new Http(this.endpoint, async (refused) => {
      const token = await this.token(refused);
      if (bound.user !== undefined && (subjectOf(token) ?? bound.user) !== bound.user) throw new SessionEnded();
      return token;
    });
    bound.user = this.user;
    return bound;
  }

  /** Requests that are refused together share one renewal, since a refresh token may work only once. */
  #renew(refused: string): Promise<string> {
    const renewal =
      this.#renewals.get(refused) ??
      Promise.resolve(this.#token(refused)).finally(() => this.#renewals.delete(refused));
    this.#renewals.set(refused, renewal);
    return renewal;
  }

  /** Runs `send` with a token, and once more with another if that is refused. */
  async authorized<Reply extends { status: number }>(send: (token: string) => Promise<Reply>): Promise<Reply> {
    const token = await this.token();
    const reply = await send(token);
    return reply.status === 401 ? send(await this.token(token)) : reply;
  }

  fetch(input: RequestInfo | URL, init: RequestInit = {}): Promise<Response> {
    return this.authorized((token) => {
      const headers = new Headers(init.headers ?? (input instanceof Request ? input.headers : undefined));
      headers.set("Authorization", `Bearer ${token}`);
      return fetch(input instanceof Request ? input.clone() : input, { ...init, headers });
    });
  }

  /** Throws on `errors`, and leaves `userErrors` to the caller. */
  async query<Data>(query: string, variables: Variables = {}, signal?: AbortSignal): Promise<Data> {
    const body = JSON.stringify({ query, variables });
    const response = await this.authorized((token) => {
      const headers = { Authorization: `Bearer ${token}`, "Content-Type": "application/json" };
      return fetch(this.endpoint, { method: "POST", headers, body, signal }).catch((cause: unknown) => {
        throw unreachable(cause);
      });
    });
    const reply = (await response.json().catch(() => null)) as { data?: Data; errors?: GraphqlError[] } | null;
    if (reply?.errors?.[0]) throw refusalOf(reply.errors[0]);
    if (reply?.data) return reply.data;
    // A proxy has answered in the gateway's place.
    if (response.status === 413) {
      throw new PosternError("This is too large to be sent.", "LIMIT_EXCEEDED", { reason: "CLIENT_TOO_LARGE" });
    }
    throw new PosternError(`${this.endpoint} gave no GraphQL reply (HTTP ${response.status}).`, "NETWORK");
  }
}

/** The gateway takes only JWTs. It checks them, so this need not. */
function subjectOf(token: string): string | undefined {
  try {
    const claims = atob((token.split(".")[1] ?? "").replaceAll("-", "+").replaceAll("_", "/"));
    return (JSON.parse(claims) as { sub?: string }).sub;
  } catch {
    return undefined;
  }
}

export function throwUserErrors(payload: unknown): void {
  const userErrors = (payload as { userErrors?: UserError[] } | null)?.userErrors ?? [];
  if (!userErrors[0]) return;
  // The caller's own operation may select only some of the fields.
  const { code = "INVALID", reason, values } = userErrors[0] as Partial<UserError>;
  throw new PosternError(userErrors.map(({ message }) => message).join(" "), code, { reason, values, userErrors });
}
