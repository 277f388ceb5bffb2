import type { UserError } from "./types.js";

interface Details extends ErrorOptions {
  reason?: string;
  values?: Record<string, unknown>;
  userErrors?: UserError[];
}

/** The gateway has refused a request, or could not be reached. */
export class PosternError extends Error {
  override name = "PosternError";
  /** Names this very message, for an app to translate. Those of this package begin with `CLIENT_`. */
  readonly reason?: string;
  /** The values in the message. */
  readonly values: Record<string, unknown>;
  /** All that a mutation was refused for. `code`, `reason` and `values` are those of the first. */
  readonly userErrors: UserError[];

  constructor(
    message: string,
    /** The gateway's error code or `UserError` code, or `NETWORK` if it gave no answer. */
    readonly code: string,
    { reason, values = {}, userErrors = [], ...options }: Details = {},
  ) {
    super(message, options);
    this.reason = reason;
    this.values = values;
    this.userErrors = userErrors;
  }
}

/** For `token` to throw when only a new sign-in can help. Any other error counts as temporary. */
export class SessionEnded extends Error {
  override name = "SessionEnded";
  override message = "Your session has ended.";
}

export interface GraphqlError {
  message: string;
  extensions?: Record<string, unknown>;
}

export function refusalOf({ message, extensions }: GraphqlError): PosternError {
  const { code = "BAD_USER_INPUT", reason, values } = (extensions ?? {}) as Partial<UserError>;
  return new PosternError(message, code, { reason, values });
}

export function unreachable(cause?: unknown): PosternError {
  return new PosternError("The server cannot be reached.", "NETWORK", { cause });
}

const TEMPORARY = ["NETWORK", "UNAVAILABLE", "MAIL_UNAVAILABLE", "RATE_LIMITED", "UNAUTHENTICATED", "INTERNAL"];

/** Whether the same request may work later. */
export function isTemporary(error: unknown): boolean {
  return !(error instanceof PosternError) || TEMPORARY.includes(error.code);
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
