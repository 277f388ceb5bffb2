import { backoff, pause } from "./backoff.js";
import { documents } from "./documents.js";
import { asError, isTemporary, PosternError, refusalOf, SessionEnded } from "./errors.js";
import type { Http, Variables } from "./http.js";
import type { Transport } from "./transports.js";
import type { Change, InboxChange } from "./types.js";

/** `offline` goes on trying. `signed-out` and `failed` are final. */
export type FeedStatus = "live" | "offline" | "signed-out" | "failed";

export interface Listeners<Event> {
  onEvent: (event: Event) => void;
  /** Without it, a final failure is written to the console. */
  onStatus?: (status: FeedStatus, error?: Error) => void;
}

export interface SubscribeOptions<Data> extends Listeners<Data> {
  /** Asked at each connection, so that it can give the last cursor. */
  variables?: () => Variables | Promise<Variables>;
}

export interface ChangeOptions extends Listeners<Change> {
  /** A `me { changeCursor }` from the query that filled the screen. Default: now. */
  after?: string;
}

export interface InboxOptions extends Listeners<InboxChange> {
  /** The `cursor` of the last event that you have dealt with. Default: now. */
  after?: string;
  /** Default: every account that can be read. */
  identityIds?: string[];
  /** Reports the other folders too. */
  everyMailbox?: boolean;
}

interface RunOptions<Data> extends SubscribeOptions<Data> {
  /** An event that fails ends the connection, since the next one's cursor would pass over it. */
  isResumed?: boolean;
}

/** A connection that ends sooner than this has not worked, though it opened. */
const STEADY_MS = 2000;

/** Subscriptions that outlast lost connections and expired tokens. Each method returns a function that stops it. */
export class Feeds {
  readonly #http: Http;
  readonly #transport: Transport;

  constructor(http: Http, transport: Transport) {
    this.#http = http;
    this.#transport = transport;
  }

  changes({ after, onEvent, onStatus }: ChangeOptions): () => void {
    const now = async (): Promise<string | undefined> =>
      (await this.#http.query<{ me: { changeCursor: string } | null }>(documents.cursor)).me?.changeCursor;
    return this.#start<{ changeEvents: Change }>(documents.changes, {
      isResumed: true,
      // Without a cursor from the start, a break before the first event would leave a gap.
      variables: async () => ({ after: (after ??= await now()) }),
      onEvent({ changeEvents }) {
        after = changeEvents.cursor;
        onEvent(changeEvents);
      },
      onStatus,
    });
  }

  inboxes({ after, identityIds, everyMailbox = false, onEvent, onStatus }: InboxOptions): () => void {
    return this.#start<{ inboxChanges: InboxChange }>(documents.inboxes, {
      isResumed: true,
      variables: () => ({ after, identityIds, everyMailbox }),
      onEvent({ inboxChanges }) {
        after = inboxChanges.cursor;
        onEvent(inboxChanges);
      },
      onStatus,
    });
  }

  subscribe<Data>(query: string, options: SubscribeOptions<Data>): () => void {
    return this.#start(query, options);
  }

  #start<Data>(query: string, options: RunOptions<Data>): () => void {
    const stop = new AbortController();
    void this.#run(query, options, stop.signal);
    return () => stop.abort();
  }

  async #run<Data>(query: string, options: RunOptions<Data>, signal: AbortSignal): Promise<void> {
    const stopped = (): boolean => signal.aborted;
    let status: FeedStatus | undefined;
    function report(next: FeedStatus, error?: unknown): void {
      if (next === status || stopped()) return;
      status = next;
      if (options.onStatus) options.onStatus(next, error === undefined ? undefined : asError(error));
      else if (next === "failed" || next === "signed-out") console.error(error);
    }

    let refused: string | undefined;
    let failures = 0;
    while (!stopped()) {
      let token: string | undefined;
      let openedAt = Infinity;
      let failure: unknown;
      const attempt = new AbortController();
      const abort = (): void => attempt.abort();
      signal.addEventListener("abort", abort);
      try {
        const variables = await options.variables?.();
        token = await this.#http.token(refused);
        if (stopped()) return;
        await this.#transport({
          query,
          variables,
          token,
          signal: attempt.signal,
          onOpen() {
            openedAt = Date.now();
            report("live");
          },
          onResult({ data, errors }) {
            if (attempt.signal.aborted) return;
            // On its own stack, so that a listener that throws does not take the connection with it.
            if (data) queueMicrotask(() => (stopped() ? undefined : options.onEvent(data as Data)));
            else if (errors?.[0]) {
              failure = refusalOf(errors[0]);
              if (options.isResumed) abort();
            }
          },
        });
      } catch (error) {
        failure = error;
      }
      signal.removeEventListener("abort", abort);
      if (failure instanceof SessionEnded || !isTemporary(failure)) {
        report(failure instanceof SessionEnded ? "signed-out" : "failed", failure);
        return;
      }
      if (token) refused = failure instanceof PosternError && failure.code === "UNAUTHENTICATED" ? token : undefined;
      failures = Date.now() - openedAt > STEADY_MS ? 1 : failures + 1;
      // One break is routine: the gateway ends a subscription whenever its token expires.
      if (failures > 1) report("offline", failure);
      if (!stopped()) await pause(backoff(failures), signal);
    }
  }
}
