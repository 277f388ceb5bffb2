import { asError, isTemporary, PosternError } from "./errors.js";
import type { Http } from "./http.js";
import type { Attachment, Draft } from "./types.js";
import { upload, type UploadOptions } from "./upload.js";
import { randomId } from "./work.js";

/** A file that is not on its draft yet. */
export interface Upload {
  id: string;
  name: string;
  /** Absent while a copied picture is being fetched. */
  file?: File;
  /** What the HTML calls a picture from `addPicture` or `copyPicture` until it is up. */
  contentId?: string;
  /** The part that has gone out, from 0 to 1. */
  fraction: number;
  /** Set once it has failed. It then waits for `retry` or `cancel`. */
  error?: Error;
  retry: () => void;
  cancel: () => void;
}

interface Job extends Omit<Upload, "retry" | "cancel"> {
  load: () => Promise<File>;
  options: UploadOptions;
  stop: AbortController;
  /** The draft's files before the last try. */
  before?: Set<string>;
}

interface Host {
  draft: () => Draft;
  refresh: () => Promise<void>;
  /** A picture has got its lasting id. */
  onPicture: () => void;
  onChange: () => void;
}

/** One draft's files on their way. They go one after another, and so keep their order. */
export class Uploads {
  readonly #http: Http;
  readonly #host: Host;
  readonly #jobs = new Set<Job>();
  /** From the ids that pictures had while they went up to those that the gateway gave them. */
  readonly #contentIds = new Map<string, string>();
  readonly #waiters = new Set<(error?: Error) => void>();
  #queue: Promise<unknown> = Promise.resolve();
  #list: Upload[] = [];

  constructor(http: Http, host: Host) {
    this.#http = http;
    this.#host = host;
  }

  get list(): Upload[] {
    return this.#list;
  }

  async attach(file: File, options: UploadOptions = {}): Promise<Attachment> {
    const { signal } = options;
    signal?.throwIfAborted();
    // Choosing a file again is another way to retry it.
    for (const old of this.#jobs) if (old.error && !old.contentId && old.name === file.name) this.#jobs.delete(old);
    const job = newJob(file, options);
    signal?.addEventListener("abort", () => this.#cancel(job, signal.reason), { once: true });
    return this.#start(job);
  }

  /** Gives the content id that stands in for the picture's own. */
  addPicture(source: File | (() => Promise<File>)): string {
    const contentId = `${randomId()}@uploading.invalid`;
    this.#startUnwatched({ ...newJob(source, { inline: true }), contentId });
    return contentId;
  }

  resolvePictures(text: string): string {
    for (const [early, lasting] of this.#contentIds) text = text.replaceAll(early, lasting);
    return text;
  }

  /** For a send. Resolves once all are up, and rejects as soon as one has failed or is cancelled. */
  finished(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiters.add((error) => (error ? reject(error) : resolve()));
      this.#changed();
    });
  }

  /** Resolves when none is running. */
  async idle(): Promise<void> {
    await this.#queue;
  }

  stopWaiting(): void {
    this.#wake(new PosternError("The mail was not sent.", "CANCELLED", { reason: "CLIENT_SEND_STOPPED" }));
  }

  cancelAll(): void {
    for (const job of this.#jobs) this.#cancel(job);
  }

  moveTo(other: Uploads): void {
    for (const job of this.#jobs) other.#startUnwatched({ ...job, stop: new AbortController(), before: undefined });
    this.cancelAll();
  }

  /** Its failure shows in the list. */
  #startUnwatched(job: Job): void {
    this.#start(job).catch(() => undefined);
  }

  #start(job: Job): Promise<Attachment> {
    const { signal } = job.stop;
    this.#jobs.add(Object.assign(job, { error: undefined, fraction: 0 }));
    const turn = this.#queue.then(() => this.#run(job));
    this.#queue = turn.catch(() => undefined);
    this.#changed();
    return new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason as Error));
      turn.then(resolve, reject);
    });
  }

  async #run(job: Job): Promise<Attachment> {
    try {
      job.stop.signal.throwIfAborted();
      const attachment = await this.#transfer(job, (job.file ??= await job.load()));
      if (job.contentId && attachment.contentId) {
        this.#contentIds.set(job.contentId, attachment.contentId);
        this.#host.onPicture();
      }
      this.#jobs.delete(job);
      return attachment;
    } catch (error) {
      job.error = asError(error);
      throw error;
    } finally {
      this.#changed();
    }
  }

  async #transfer(job: Job, file: File): Promise<Attachment> {
    const { draft, refresh } = this.#host;
    const { before, options } = job;
    if (before) {
      // The last try may have arrived, and only its answer been lost.
      await refresh();
      const isIt = ({ id, fileName, size }: Attachment): boolean =>
        !before.has(id) && fileName === file.name && size === file.size;
      const arrived = draft().attachments.find(isIt);
      if (arrived) return arrived;
    }
    job.before = new Set(draft().attachments.map(({ id }) => id));
    const onProgress = (fraction: number): void => {
      job.fraction = fraction;
      this.#changed();
      options.onProgress?.(fraction);
    };
    const { id } = await upload(this.#http, draft().uploadUrl, file, {
      ...options,
      onProgress,
      signal: job.stop.signal,
    });
    await refresh();
    const attachment = draft().attachments.find((one) => one.id === id);
    if (attachment) return attachment;
    throw new PosternError("The file was removed in another window.", "NOT_FOUND", { reason: "CLIENT_FILE_REMOVED" });
  }

  #cancel(job: Job, reason?: unknown): void {
    if (!this.#jobs.delete(job)) return;
    job.stop.abort(reason);
    const message = `The upload of ${job.name} was stopped, so the mail was not sent.`;
    this.#wake(new PosternError(message, "CANCELLED", { reason: "CLIENT_SEND_STOPPED" }));
    this.#changed();
  }

  #wake(error?: Error): void {
    for (const waiter of this.#waiters) waiter(error);
    this.#waiters.clear();
  }

  #changed(): void {
    const failed = [...this.#jobs].find(({ error }) => error);
    if (failed?.error && this.#waiters.size) {
      const { name, error } = failed;
      const code = error instanceof PosternError ? error.code : "NETWORK";
      const details = { reason: "CLIENT_FILE_MISSING", values: { name }, cause: error };
      this.#wake(
        new PosternError(`${name} is not attached, so the mail was not sent. ${error.message}`, code, details),
      );
      // No retry helps a file that the gateway refuses. The person has now been told twice, and may go without it.
      if (!isTemporary(error) && !failed.contentId) this.#jobs.delete(failed);
    } else if (!this.#jobs.size) this.#wake();

    this.#list = [...this.#jobs].map((job) => {
      const { id, name, file, contentId, fraction, error } = job;
      const retry = (): void => (job.error && this.#jobs.has(job) ? this.#startUnwatched(job) : undefined);
      return { id, name, file, contentId, fraction, error, retry, cancel: () => this.#cancel(job) };
    });
    this.#host.onChange();
  }
}

function newJob(source: File | (() => Promise<File>), options: UploadOptions): Job {
  const job = { id: randomId(), fraction: 0, options, stop: new AbortController() };
  return typeof source === "function"
    ? { ...job, name: "The copied picture", load: source }
    : { ...job, name: source.name, file: source, load: () => Promise.resolve(source) };
}
