// Sending operations to Postern, and keeping a subscription going when its token is replaced.

/**
 * @typedef {{ query: string, variables?: unknown, operationName?: string | null }} Operation
 * @typedef {{ message: string, extensions?: { code?: string } }} ResultError
 * @typedef {{ data?: unknown, errors?: ResultError[] }} Result
 * @typedef {import("./sign-in.js").Session} Session
 *
 * @typedef {object} Observer
 * @property {(result: Result) => void} next
 * @property {(error: unknown) => void} error
 * @property {() => void} complete
 *
 * @typedef {object} Target Where an operation goes, and in whose name.
 * @property {string} endpoint
 * @property {Headers} headers
 * @property {Session | null} session Where it is not null, it supplies the token.
 */

// The server writes every 12 s. A connection that died while the machine slept reports nothing.
const SILENCE_MS = 30_000;
const RECONNECT_PAUSE_MS = 2000;
const RECONNECT_ATTEMPTS = 15;

/**
 * @param {Target} target
 * @param {Operation} operation
 */
export async function execute(target, operation) {
  const accept = "application/graphql-response+json, application/json;q=0.9";
  return readResult(await post(target, operation, accept, null));
}

/**
 * Uses `fetch` because `EventSource` can neither POST nor send a token.
 *
 * @param {Target} target
 * @param {Operation} operation
 * @param {Observer} observer
 */
export function subscribe(target, operation, observer) {
  const abort = new AbortController();
  const following = target.session
    ? follow(target, operation, observer, AbortSignal.any([abort.signal, target.session.ended]))
    : relay(results(target, operation, abort.signal), observer);
  following
    .then(() => observer.complete())
    .catch((/** @type {unknown} */ error) => {
      if (!abort.signal.aborted) observer.error(error);
    })
    .finally(() => abort.abort());
  return { unsubscribe: () => abort.abort() };
}

/**
 * A query without its comments and strings, so that a pattern matches nothing inside those.
 *
 * @param {string} query
 */
export function bareSyntax(query) {
  return query.replace(/"(\\.|[^"\\])*"|#.*/g, "");
}

/**
 * @param {string} text
 * @returns {unknown}
 */
export function parseJson(text) {
  return JSON.parse(text);
}

/**
 * @param {Target} target
 * @param {Operation} operation
 * @param {string} accept
 * @param {AbortSignal | null} signal
 */
async function post(target, operation, accept, signal) {
  /** @param {string | null | undefined} token */
  function send(token) {
    const headers = new Headers({ "Content-Type": "application/json", Accept: accept });
    if (token) headers.set("Authorization", `Bearer ${token}`);
    target.headers.forEach((value, name) => headers.set(name, value));
    return fetch(target.endpoint, { method: "POST", headers, body: JSON.stringify(operation), signal });
  }

  const token = await target.session?.token();
  const response = await send(token);
  if (response.status !== 401 || !token) return response;
  // Nothing has run, so even a mutation can go again. Renewing also finds out about a logout elsewhere.
  const fresh = await target.session?.token(token);
  return fresh && fresh !== token ? send(fresh) : response;
}

/**
 * @param {Response} response
 * @returns {Promise<Result>}
 */
async function readResult(response) {
  const text = await response.text();
  if (text && response.headers.get("Content-Type")?.includes("json")) {
    return /** @type {Result} */ (parseJson(text));
  }
  // Such as a proxy's error page, which says more than a JSON syntax error would.
  return { errors: [{ message: `HTTP ${response.status} ${text.slice(0, 500)}`.trim() }] };
}

/**
 * @param {AsyncIterable<Result>} stream
 * @param {Observer} observer
 */
async function relay(stream, observer) {
  for await (const result of stream) observer.next(result);
}

/**
 * Subscribes again whenever the server ends the stream for its token, or the connection breaks.
 *
 * @param {Target} target
 * @param {Operation} operation
 * @param {Observer} observer
 * @param {AbortSignal} signal
 */
async function follow(target, operation, observer, signal) {
  const bookmark = await startBookmark(target, operation);
  // None at first: if it never opened, the person should hear of that at once.
  let attemptsLeft = 0;
  for (;;) {
    const stream = { opened: false, outlivedToken: false };
    try {
      const onOpen = () => {
        stream.opened = true;
        attemptsLeft = RECONNECT_ATTEMPTS;
      };
      for await (const result of results(target, bookmark.operation(), signal, onOpen)) {
        stream.outlivedToken = stream.opened && result.errors?.[0]?.extensions?.code === "UNAUTHENTICATED";
        if (stream.outlivedToken) break;
        bookmark.moveTo(result);
        observer.next(result);
      }
      if (!stream.outlivedToken) return;
    } catch (error) {
      signal.throwIfAborted();
      if (attemptsLeft-- === 0) throw error;
      await new Promise((resolve) => setTimeout(resolve, RECONNECT_PAUSE_MS));
    }
  }
}

/**
 * Keeps the place in the change feed, for a query that passes `after` as a variable.
 *
 * @param {Target} target
 * @param {Operation} operation
 */
async function startBookmark(target, operation) {
  const name = /\bafter\s*:\s*\$(\w+)/.exec(bareSyntax(operation.query))?.[1];
  const given = /** @type {Record<string, unknown>} */ (operation.variables ?? {});
  let cursor = name && given[name];
  if (name && !cursor) {
    // Or a break before the first change would leave nothing to resume from.
    const { data } = await execute(target, { query: "{ me { changeCursor } }" });
    cursor = /** @type {{ me?: { changeCursor: string } } | undefined} */ (data)?.me?.changeCursor;
  }
  return {
    operation: () => (name ? { ...operation, variables: { ...given, [name]: cursor } } : operation),
    /** @param {Result} result */
    moveTo({ data }) {
      // A subscription has one field, under whatever alias.
      const [change] = Object.values(/** @type {Record<string, { cursor?: string } | null>} */ (data ?? {}));
      if (change) cursor = change.cursor;
    },
  };
}

/**
 * The results of one connection, or the reply that came in place of a stream.
 *
 * @param {Target} target
 * @param {Operation} operation
 * @param {AbortSignal} signal
 * @param {() => void} [onOpen]
 * @returns {AsyncGenerator<Result>}
 */
async function* results(target, operation, signal, onOpen) {
  const own = new AbortController();
  const watch = () => setTimeout(() => own.abort(new Error("The connection went silent.")), SILENCE_MS);
  let watchdog = watch();
  try {
    const response = await post(target, operation, "text/event-stream", AbortSignal.any([signal, own.signal]));
    if (!response.body || !response.headers.get("Content-Type")?.startsWith("text/event-stream")) {
      const result = await readResult(response);
      // Thrown, so that a node that is restarting behind a proxy counts as a broken connection.
      if (response.status > 500) throw new Error(result.errors?.[0]?.message);
      yield result;
      return;
    }
    onOpen?.();
    for await (const { event, data } of readEvents(response.body)) {
      clearTimeout(watchdog);
      watchdog = watch();
      if (event === "complete") return;
      if (event === "next") yield /** @type {Result} */ (parseJson(data));
    }
    throw new Error("The connection closed before the subscription ended.");
  } finally {
    clearTimeout(watchdog);
    own.abort();
  }
}

/** @param {NonNullable<Response["body"]>} body */
async function* readEvents(body) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (unfinished + chunk.value).split(/\r?\n\r?\n/);
    unfinished = blocks.pop() ?? "";
    for (const block of blocks) {
      const lines = block.split(/\r?\n/);
      const field = (/** @type {string} */ prefix) =>
        lines
          .filter((line) => line.startsWith(prefix))
          .map((line) => line.slice(prefix.length).trim())
          .join("\n");
      yield { event: field("event:"), data: field("data:") };
    }
  }
}
