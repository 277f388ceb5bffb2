import { backoff } from "./backoff.js";
import { documents } from "./documents.js";
import { asError, isTemporary, PosternError, SessionEnded } from "./errors.js";
import { throwUserErrors, type Http } from "./http.js";
import { hasLocks, hasStorage, Storage, type Stored } from "./storage.js";
import type { Draft } from "./types.js";
import { ask, save, saveCopy, type Work } from "./work.js";

/** What became of text that was left unsaved, with no window open on it. */
export interface Recovered {
  draftId: string;
  subject: string;
  /** The new draft that holds the text, as its own was sent, deleted or changed at the same words. */
  copyId?: string;
  /** Why it cannot be saved. It stays in the browser, and is there when the draft is opened. */
  error?: Error;
}

interface Options {
  /** A draft that is being opened takes its work over, so that the person settles a conflict. */
  isOpening: (draftId: string) => boolean;
  report: (recovered: Recovered) => void;
}

/** Saves the work that closed and crashed pages have left in the storage. */
export class Recovery {
  readonly #http: Http;
  readonly #options: Options;
  /** Slots whose work the gateway refuses. They wait for the next visit. */
  readonly #refused = new Set<string>();
  #last = Promise.resolve();
  #failures = 0;
  #timer?: ReturnType<typeof setTimeout>;

  constructor(http: Http, options: Options) {
    this.#http = http;
    this.#options = options;
    const run = (): void => void this.run();
    // Not sooner, since asking for a token may start a sign-in.
    http.onUser = run;
    if (typeof document === "undefined" || !hasLocks()) return;
    // Another tab may have been closed since.
    addEventListener("online", run);
    document.addEventListener("visibilitychange", run);
  }

  /** Resolves when the runs that have begun are over. */
  get idle(): Promise<void> {
    return this.#last;
  }

  run(): Promise<void> {
    return (this.#last = this.#last.then(async () => {
      clearTimeout(this.#timer);
      if (!hasStorage()) return;
      const http = this.#http.forOneUser();
      const storage = new Storage(http);
      const errors: unknown[] = [];
      for (const stored of await storage.list()) {
        await this.#recover(http, storage, stored).catch((error: unknown) => errors.push(error));
      }
      this.#failures = errors.some((error) => !(error instanceof SessionEnded)) ? this.#failures + 1 : 0;
      if (this.#failures) this.#timer = setTimeout(() => void this.run(), backoff(this.#failures));
    }));
  }

  async #recover(http: Http, storage: Storage, stored: Stored): Promise<void> {
    const { isOpening, report } = this.#options;
    const { draftId, slotId } = stored;
    const slot = isOpening(draftId) || this.#refused.has(slotId) ? undefined : await storage.take(stored);
    if (!slot?.left) return;
    const work = slot.left;
    let outcome: Partial<Recovered> = {};
    try {
      if (!(await saveInPlace(http, draftId, work))) {
        if (isOpening(draftId)) return;
        await saveCopy(http, draftId, work);
        outcome = { copyId: work.copyId };
      }
      await slot.keep();
    } catch (error) {
      if (isTemporary(error)) throw error;
      this.#refused.add(slotId);
      outcome = { error: asError(error) };
    } finally {
      slot.release();
    }
    if (http.user === this.#http.user)
      queueMicrotask(() => report({ draftId, subject: work.content.subject, ...outcome }));
  }
}

/** False if the draft was sent, deleted, or changed at the same words. */
async function saveInPlace(http: Http, id: string, work: Work): Promise<boolean> {
  try {
    throwUserErrors(await save(http, id, work));
    return true;
  } catch (error) {
    const code = error instanceof PosternError && error.code;
    if (code === "CONFLICT" || code === "WRONG_STATE") return false;
    if (!isTemporary(error) && !(await ask<{ draft: Draft | null }>(http, documents.load, { id })).draft) return false;
    throw error;
  }
}
