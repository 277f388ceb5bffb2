// There is no merge code here. Each save names its window, and the gateway merges what that window has changed.

import { backoff } from "./backoff.js";
import { documents } from "./documents.js";
import { asError, isTemporary, PosternError } from "./errors.js";
import { throwUserErrors, type Http } from "./http.js";
import { fetchPicture, urlOfLink } from "./picture-links.js";
import type { Slot } from "./storage.js";
import type { Attachment, Content, Draft, Participant } from "./types.js";
import type { UploadOptions } from "./upload.js";
import { Uploads, type Upload } from "./uploads.js";
import { ask, contentOf, hasNews, randomId, save, saveCopy, typedParticipants, withTyped, workOn } from "./work.js";
import type { Payload, Side, Typed, Work } from "./work.js";

/**
 * - `saved`: the gateway has all of `content`.
 * - `saving`: a save is due or under way.
 * - `offline`: a save has failed, and is tried again.
 * - `conflict`: another window changed the same text. Nothing is saved until `resolve`.
 * - `refused`: the draft does not take this content, as when it was sent elsewhere. The next edit is tried again.
 */
export type SaveStatus = "saved" | "saving" | "offline" | "conflict" | "refused";

export interface EditorState {
  status: SaveStatus;
  /** What the fields must show. Other windows' changes enter it only while everything is saved. */
  content: Content;
  /** The newest that the gateway is known to have. In a conflict, it is the other window's version. */
  draft: Draft;
  /** `content` as it was last loaded or saved. In a conflict, it is what both versions were made from. */
  base: Content;
  /** What was given to `typeRecipient`. */
  typed: Typed;
  /** The files that are on their way, or have failed. */
  uploads: Upload[];
  /** `send` is under way. While there are `uploads`, it waits for them. */
  sending: boolean;
  /** Whether unsaved text would outlast this page. False where the browser's storage is full or forbidden. */
  durable: boolean;
  deleted: boolean;
  /** Why the status is `offline`, `conflict` or `refused`. */
  error?: Error;
}

/** One draft in one window. Only the person's own choice replaces text that is not saved. */
export class Editor {
  #state: EditorState;
  #work: Work;
  #savedSequence = 0;
  #draft: Draft;
  /** The draft that `content` was last taken from. */
  #loaded: Draft;
  #deleted = false;
  #error?: Error;
  #failures = 0;
  #saving?: Promise<void>;
  #timer?: ReturnType<typeof setTimeout>;
  #refreshes = 0;
  #lastRefresh = 0;
  /** The person's answer to a conflict, until it is saved. */
  #choice?: Side;
  /** How often another window's change has entered `content`. */
  #news = 0;
  #sends = 0;
  /** What the slot was last given. */
  #kept?: Work;
  #isDurable = true;
  /** From the address of a copied picture to its content id here. */
  readonly #copied = new Map<string, string>();
  readonly #slot: Slot;
  readonly #uploads: Uploads;
  readonly #http: Http;
  readonly #delay: number;
  readonly #listeners = new Set<(state: EditorState) => void>();

  /** Call it once for each `open`. Unsaved text and uploads go on being tried. */
  readonly close: () => void;

  /** @internal */
  constructor(http: Http, draft: Draft, options: { delay: number; slot: Slot; close: () => void }) {
    this.#http = http;
    this.#draft = this.#loaded = draft;
    this.#delay = options.delay;
    this.close = options.close;
    this.#slot = options.slot;
    this.#kept = options.slot.left;
    this.#work = options.slot.left ?? workOn(draft);
    this.#uploads = new Uploads(http, {
      draft: () => this.#draft,
      refresh: () => this.refresh(),
      onPicture: () => {
        const { body } = this.#work.content;
        if (this.resolvePictures(body) !== body) this.edit({ body });
      },
      onChange: () => this.#update(),
    });
    this.#state = this.#update();
  }

  /** A new object after each change. */
  get state(): EditorState {
    return this.#state;
  }

  /** @internal */
  get uploads(): Uploads {
    return this.#uploads;
  }

  /**
   * Whether the gateway has all that the person gave this window.
   * @internal
   */
  get isSettled(): boolean {
    return !this.#hasWork() && !this.#uploads.list.length && !this.#sends;
  }

  /** Put each new `content` into the fields at once: an edit counts as made to the latest one. */
  subscribe = (listener: (state: EditorState) => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  /** Takes the whole new value of each field that has changed. */
  edit(change: Partial<Content>): void {
    const { content, sequence } = this.#work;
    // An alias belongs to its identity.
    const alias = (change.identityId ?? content.identityId) === content.identityId ? content.alias : null;
    const body = this.resolvePictures(change.body ?? content.body);
    this.#change({ sequence: sequence + 1, content: { ...content, alias, ...change, body } });
  }

  /**
   * Takes the text of a recipient field that is not a participant yet. Give it "" once you have made it one. It
   * becomes one as it stands at `send`, at `close` and after a reload.
   */
  typeRecipient(type: Participant["type"], text: string): void {
    this.#work = { ...this.#work, typed: { ...this.#work.typed, [type]: text } };
    this.#update();
  }

  /** @internal */
  finishTyping(): void {
    const work = withTyped(this.#work);
    if (work !== this.#work) this.#change(work);
  }

  /** Saves now, until nothing is left. False if something could not be saved. */
  async flush(): Promise<boolean> {
    await this.#saving;
    while (this.#isUnsaved() && this.#state.status !== "conflict") {
      await this.#save();
      if (this.#error) break;
    }
    return !this.#isUnsaved();
  }

  /**
   * Settles a conflict. That side wins where the two clash, all else is merged, and the losing text is in the history.
   * Where there is no conflict, `theirs` gives up whatever is not saved.
   */
  resolve(keep: "mine" | "theirs"): void {
    if (keep === "theirs" && this.#status() !== "conflict" && !this.#choice) {
      this.#dropText();
      return;
    }
    this.#choice = keep === "mine" ? "MINE" : "THEIRS";
    this.#error = undefined;
    this.#change({ sequence: this.#work.sequence + 1 });
    void this.flush();
  }

  /** Gives up all text and files that the gateway does not have yet. */
  discard(): void {
    this.#dropText();
    this.#uploads.cancelAll();
  }

  /**
   * Moves the content to a new draft, and gives its id.
   * @internal
   */
  async moveTextToCopy(): Promise<string> {
    await this.#uploads.idle();
    let copied: Work;
    do {
      this.finishTyping();
      await saveCopy(this.#http, this.#draft.id, (copied = this.#work));
      // The person may type on meanwhile.
    } while (withTyped(this.#work).sequence !== copied.sequence);
    this.#work = { ...this.#work, copyId: randomId() };
    this.#dropText();
    return copied.copyId;
  }

  /** Loads the stored draft. The change feed does this by itself; call it to see your own mutation at once. */
  async refresh(): Promise<void> {
    const [number, known] = [++this.#refreshes, this.#draft.revision];
    const { draft } = await this.#query<{ draft: Draft | null }>(documents.load, {});
    // Replies may come in any order, and a deleted draft has no revision to tell by.
    if (number < this.#lastRefresh) return;
    this.#lastRefresh = number;
    if (draft) this.#receive(draft);
    else if (known === this.#draft.revision) this.#deleted = true;
    this.#update();
  }

  /** The upload shows in `state.uploads`, and goes on after `close`. */
  attach(file: File, options?: UploadOptions): Promise<Attachment> {
    return this.#uploads.attach(file, options);
  }

  /**
   * Uploads a picture, and gives a content id to put into the HTML at once, as `<img src="cid:…">`. The editor swaps it
   * for the gateway's when the picture is up.
   */
  addPicture(file: File): string {
    return this.#uploads.addPicture(file);
  }

  /**
   * As `addPicture`, for the `src` of a picture that was pasted from a draft or a mail. Undefined if that is neither a
   * file's `link` nor a `blob:` address.
   */
  copyPicture(src: string): string | undefined {
    const url = urlOfLink(src, this.#draft);
    if (!url) return undefined;
    const earlier = this.resolvePictures(this.#copied.get(url) ?? "");
    const contentId =
      this.#draft.attachments.find((file) => file.url === url || file.contentId === earlier)?.contentId ??
      this.#uploads.list.find((file) => file.contentId === earlier)?.contentId ??
      this.#uploads.addPicture(() => fetchPicture(this.#http, url));
    this.#copied.set(url, contentId);
    return contentId;
  }

  /** `text` with the gateway's content ids in place of those from `addPicture`, for the pictures that are up. */
  resolvePictures(text: string): string {
    return this.#uploads.resolvePictures(text);
  }

  /**
   * Waits for the uploads, saves, then sends what the person sees. Throws if an upload fails or is stopped, and
   * `CONFLICT` if another window's change has come in meanwhile.
   */
  async send(options: { delaySeconds?: number; sendAt?: Date } = {}): Promise<Draft> {
    const news = this.#news;
    this.#sends++;
    try {
      this.finishTyping();
      do {
        await this.#uploads.finished();
        if (await this.flush()) continue;
        const details = { reason: "CLIENT_NOT_SAVED" };
        throw this.#error ?? new PosternError("The latest changes are not saved.", "UNAVAILABLE", details);
      } while (this.#uploads.list.length);
      if (this.#news !== news) {
        const message = "The draft has just changed in another window. Check it, then send again.";
        throw new PosternError(message, "CONFLICT", { reason: "CLIENT_CHANGED_ELSEWHERE" });
      }
      const variables = { revision: this.#draft.revision, ...options };
      const { draftSend } = await this.#query<{ draftSend: Payload }>(documents.send, variables);
      if (draftSend.draft) this.#receive(draftSend.draft);
      throwUserErrors(draftSend);
      return this.#draft;
    } finally {
      this.#sends--;
      this.#update();
    }
  }

  /** Makes a `send` that waits for uploads throw `CANCELLED`. The uploads go on. */
  stopWaiting(): void {
    this.#uploads.stopWaiting();
  }

  #query<Data>(document: string, variables: object): Promise<Data> {
    return ask(this.#http, document, { id: this.#draft.id, ...variables });
  }

  #change(change: Partial<Work>): void {
    this.#work = { ...this.#work, ...change };
    this.#forgetRefusal();
    this.#update();
  }

  #dropText(): void {
    const content = contentOf(this.#draft);
    const sequence = (this.#savedSequence = this.#work.sequence + 1);
    this.#choice = undefined;
    this.#change({ sequence, baseRevision: this.#draft.revision, base: content, content, typed: {} });
  }

  #save(): Promise<void> {
    this.#stopTimer();
    return (this.#saving ??= this.#submit().finally(() => {
      this.#saving = undefined;
      this.#update();
    }));
  }

  async #submit(): Promise<void> {
    const [{ sequence, content }, choice] = [this.#work, this.#choice];
    try {
      const payload = await save(this.#http, this.#draft.id, this.#work, choice);
      if (payload.draft) this.#receive(payload.draft);
      throwUserErrors(payload);
      if (this.#savedSequence < sequence) this.#work = { ...this.#work, base: content };
      this.#savedSequence = Math.max(this.#savedSequence, sequence);
      if (choice) this.#choice = undefined;
      this.#error = undefined;
      this.#failures = 0;
    } catch (error) {
      this.#error = asError(error);
      this.#failures++;
      // What was typed meanwhile may be just what a refusal asks for.
      if (sequence < this.#work.sequence) this.#forgetRefusal();
    }
  }

  #receive(draft: Draft): void {
    if (draft.revision < this.#draft.revision) return;
    if (draft.revision > this.#draft.revision) {
      this.#deleted = false;
      this.#forgetRefusal();
    }
    this.#draft = draft;
  }

  #isUnsaved(): boolean {
    return this.#savedSequence < this.#work.sequence;
  }

  #hasWork(): boolean {
    return this.#isUnsaved() || typedParticipants(this.#work.typed).length > 0;
  }

  /** At each change, since a crash gives no notice. */
  #keep(): void {
    const work = this.#hasWork() ? this.#work : undefined;
    if (work === this.#kept) return;
    this.#kept = work;
    void this.#slot.keep(work).then((isDurable) => {
      if (!work || isDurable === this.#isDurable) return;
      this.#isDurable = isDurable;
      this.#update();
    });
  }

  #status(): SaveStatus {
    if (!this.#isUnsaved()) return "saved";
    if (!this.#error) return "saving";
    if (isTemporary(this.#error)) return "offline";
    return this.#error instanceof PosternError && this.#error.code === "CONFLICT" ? "conflict" : "refused";
  }

  #forgetRefusal(): void {
    if (this.#status() === "refused") this.#error = undefined;
  }

  #stopTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #update(): EditorState {
    const status = this.#status();
    if (status === "saved") {
      this.#error = undefined;
      // Revision and content are taken together, or the next save would revert what other windows wrote.
      // The revision may be the same: a pasted list of people who are all there already makes no new one.
      if (this.#loaded !== this.#draft) {
        this.#loaded = this.#draft;
        const content = contentOf(this.#draft);
        if (hasNews(this.#work.content, content)) this.#news++;
        this.#work = { ...this.#work, baseRevision: this.#draft.revision, base: content, content };
      }
    }
    if (this.#saving || (status !== "saving" && status !== "offline")) this.#stopTimer();
    // Further keys do not put it off, so someone who never pauses is saved too.
    else this.#timer ??= setTimeout(() => void this.#save(), this.#error ? backoff(this.#failures) : this.#delay);

    this.#keep();
    const { content, base, typed } = this.#work;
    this.#state = {
      status,
      content,
      draft: this.#draft,
      base,
      typed,
      uploads: this.#uploads.list,
      sending: this.#sends > 0,
      durable: this.#isDurable,
      deleted: this.#deleted,
      error: this.#error,
    };
    for (const listener of this.#listeners) listener(this.#state);
    return this.#state;
  }
}
