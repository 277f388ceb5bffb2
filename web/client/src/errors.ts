/** The gateway has refused a request, or could not be reached. */
export class PosternError extends Error {
  override name = "PosternError";

  constructor(
    message: string,
    /** The gateway's error code or `UserError` code, or `NETWORK` if it gave no answer. */
    readonly code: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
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
  return new PosternError(message, typeof extensions?.code === "string" ? extensions.code : "BAD_USER_INPUT");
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
