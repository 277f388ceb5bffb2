// There is no merge code here. Each save names its window, and the gateway merges what that window has changed.

import { backoff } from "./backoff.js";
import { documents } from "./documents.js";
import { asError, isTemporary, PosternError } from "./errors.js";
import { throwUserErrors, type Http } from "./http.js";
import type { Attachment, Content, Draft, UserError } from "./types.js";
import { upload, type UploadOptions } from "./upload.js";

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
  deleted: boolean;
  /** Why the status is `offline`, `conflict` or `refused`. */
  error?: Error;
}

/** All that a window needs to go on after a reload. */
export interface Work {
  editorId: string;
  /** Rises with each edit. */
  sequence: number;
  /** The revision that was last loaded into `content`. */
  baseRevision: number;
  content: Content;
}

interface Payload {
  draft: Draft | null;
  userErrors: UserError[];
}

/** With one save at a time, a request that hangs would hold up all later ones. */
const TIMEOUT_MS = 30_000;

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
  readonly #http: Http;
  readonly #delay: number;
  readonly #listeners = new Set<(state: EditorState) => void>();

  /** Call it once for each `open`. Text that is not saved yet goes on being tried. */
  readonly close: () => void;

  /** @internal */
  constructor(http: Http, draft: Draft, options: { delay: number; rescued?: Work; close: () => void }) {
    this.#http = http;
    this.#draft = this.#loaded = draft;
    this.#delay = options.delay;
    this.close = options.close;
    const fresh = { editorId: randomId(), sequence: 0, baseRevision: draft.revision, content: contentOf(draft) };
    this.#work = options.rescued ?? fresh;
    this.#state = this.#update();
  }

  /** A new object after each change. */
  get state(): EditorState {
    return this.#state;
  }

  /** @internal */
  get work(): Work {
    return this.#work;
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
    this.#work = { ...this.#work, sequence: sequence + 1, content: { ...content, alias, ...change } };
    this.#forgetRefusal();
    this.#update();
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

  /** `mine` saves this window's content over the stored draft. `theirs` gives up whatever is not saved. */
  resolve(keep: "mine" | "theirs"): void {
    const { sequence, content } = this.#work;
    const kept = keep === "mine" ? content : contentOf(this.#draft);
    this.#work = { ...this.#work, sequence: sequence + 1, baseRevision: this.#draft.revision, content: kept };
    if (keep === "theirs") this.#savedSequence = this.#work.sequence;
    this.#error = undefined;
    this.#update();
    void this.flush();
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

  async attach(file: File, options?: UploadOptions): Promise<Attachment> {
    const { id } = await upload(this.#http, this.#draft.uploadUrl, file, options);
    await this.refresh();
    const attachment = this.#draft.attachments.find((one) => one.id === id);
    if (!attachment) throw new PosternError("The file was removed in another window.", "NOT_FOUND");
    return attachment;
  }

  /** Saves, then sends what the person sees. Throws `CONFLICT` if the save has brought in another window's change. */
  async send(options: { delaySeconds?: number; sendAt?: Date } = {}): Promise<Draft> {
    const seen = this.#work.content;
    if (!(await this.flush())) throw this.#error ?? new Error("The latest changes are not saved.");
    if (hasNews(seen, this.#work.content)) {
      throw new PosternError("The draft has just changed in another window. Check it, then send again.", "CONFLICT");
    }
    const variables = { revision: this.#draft.revision, ...options };
    const { draftSend } = await this.#query<{ draftSend: Payload }>(documents.send, variables);
    if (draftSend.draft) this.#receive(draftSend.draft);
    this.#update();
    throwUserErrors(draftSend);
    return this.#draft;
  }

  #query<Data>(document: string, variables: object): Promise<Data> {
    return this.#http.query(document, { id: this.#draft.id, ...variables }, AbortSignal.timeout(TIMEOUT_MS));
  }

  #save(): Promise<void> {
    this.#stopTimer();
    return (this.#saving ??= this.#submit().finally(() => {
      this.#saving = undefined;
      this.#update();
    }));
  }

  async #submit(): Promise<void> {
    const { editorId, sequence, baseRevision, content } = this.#work;
    const input = { ...content, editor: { id: editorId, sequence } };
    try {
      const { draftUpdate } = await this.#query<{ draftUpdate: Payload }>(documents.save, { baseRevision, input });
      if (draftUpdate.draft) this.#receive(draftUpdate.draft);
      throwUserErrors(draftUpdate);
      this.#savedSequence = Math.max(this.#savedSequence, sequence);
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
        this.#work = { ...this.#work, baseRevision: this.#draft.revision, content: contentOf(this.#draft) };
      }
    }
    if (this.#saving || (status !== "saving" && status !== "offline")) this.#stopTimer();
    // Further keys do not put it off, so someone who never pauses is saved too.
    else this.#timer ??= setTimeout(() => void this.#save(), this.#error ? backoff(this.#failures) : this.#delay);

    const { content } = this.#work;
    this.#state = { status, content, draft: this.#draft, deleted: this.#deleted, error: this.#error };
    for (const listener of this.#listeners) listener(this.#state);
    return this.#state;
  }
}

function contentOf({ identity, alias, subject, body, bodyIsPlain, participants }: Draft): Content {
  const named = participants.filter(({ type }) => type !== "FROM");
  return { identityId: identity.id, alias, subject, body, bodyIsPlain, participants: named };
}

/** Participants are looked for in the typed text, since the gateway splits a pasted list. */
function hasNews(seen: Content, stored: Content): boolean {
  const isSeen = ({ type, address }: Content["participants"][number]): boolean =>
    seen.participants.some((one) => one.type === type && one.address.toLowerCase().includes(address.toLowerCase()));
  const fields = ["identityId", "alias", "subject", "body"] as const;
  return fields.some((field) => seen[field] !== stored[field]) || !stored.participants.every(isSeen);
}

/** `crypto.randomUUID` is missing on pages without HTTPS. */
function randomId(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
