import type { DraftUpdateInput, OpenedFragment as Draft, SaveDraftMutation } from "../generated/graphql";
import { changesOf, contentOf, differs, merge, spellingsOf } from "./content";
import type { Choice, Clash, Content, Spellings } from "./content";

export type Save = (
  baseRevision: number,
  input: DraftUpdateInput,
) => Promise<SaveDraftMutation["draftUpdate"]>;

/** Typing, and what it was typed over. */
export interface Work {
  revision: number;
  base: Content;
  content: Content;
}

export interface EditorState {
  /** The newest that the gateway is known to have. */
  draft: Draft;
  content: Content;
  unsaved: boolean;
  /** While there are any, nothing is saved. */
  clashes: Clash[];
  failure?: { message: string; willRetry: boolean };
}

const DELAY_MS = 1500;
const RETRY_MS = 3000;

/** One draft's text, and the saving of it. Only a merge or the person's own choice replaces what they typed. */
export class Editor {
  state: EditorState;
  work: Work;
  #draft: Draft;
  #clashes: Clash[] = [];
  #failure: EditorState["failure"];
  /** What was sent and has had no answer. It may or may not have been stored. */
  #unanswered?: Content;
  #spellings: Spellings = {};
  #saving?: Promise<void>;
  #timer?: ReturnType<typeof setTimeout>;
  readonly #save: Save;
  readonly #listeners = new Set<() => void>();

  constructor(draft: Draft, save: Save, rescued?: Work) {
    this.#draft = draft;
    this.#save = save;
    this.work = rescued ?? { revision: draft.revision, base: contentOf(draft), content: contentOf(draft) };
    this.state = this.#update();
  }

  subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  type(change: Partial<Content>): void {
    this.work.content = { ...this.work.content, ...change };
    this.#forgetRefusal();
    this.#update();
  }

  /** Takes in the stored draft, from any query or mutation, in any order. */
  receive(draft: Draft): void {
    if (draft.revision < this.#draft.revision) return;
    if (draft.revision > this.#draft.revision) this.#forgetRefusal();
    this.#draft = draft;
    this.#update();
  }

  settle(choice: Choice): void {
    this.#catchUp(choice);
    this.#update();
  }

  /** Saves now, until nothing is left. False if something could not be saved. */
  async flush(): Promise<boolean> {
    await this.#saving;
    while (this.state.unsaved && !this.#clashes.length) {
      await this.#saveOnce();
      if (this.#failure) break;
    }
    return !this.state.unsaved;
  }

  /** Gives up what is unsaved, once it has been put somewhere else. */
  discard(): void {
    const stored = contentOf(this.#draft);
    this.work = { revision: this.#draft.revision, base: stored, content: stored };
    this.#unanswered = undefined;
    this.#update();
  }

  #saveOnce(): Promise<void> {
    this.#stopTimer();
    return (this.#saving ??= this.#send().finally(() => {
      this.#saving = undefined;
      this.#update();
    }));
  }

  async #send(): Promise<void> {
    // A save that got no answer is repeated as it was. Newer text would conflict with it, had it arrived.
    const sent = (this.#unanswered ??= this.work.content);
    const { revision, base } = this.work;
    try {
      const { draft, userErrors } = await this.#save(revision, changesOf(base, sent, this.#draft));
      const [refusal] = userErrors;
      this.#unanswered = undefined;
      if (draft && draft.revision > this.#draft.revision) this.#draft = draft;
      // The reply holds all of `sent`, so only what was typed since remains to be carried over.
      if (!refusal) this.work.base = sent;
      if (!refusal && draft) Object.assign(this.#spellings, spellingsOf(base, sent, draft));
      // A conflict comes with the stored draft, and catching up with that finds the lines at fault.
      const mergeable = refusal?.code === "CONFLICT" && this.#draft.revision > revision;
      this.#failure = refusal && !mergeable ? { message: refusal.message, willRetry: false } : undefined;
    } catch (error) {
      // The gateway turned the request itself down, so other text may fare better.
      if (error instanceof Rejected) this.#unanswered = undefined;
      this.#failure = { message: (error as Error).message, willRetry: !(error instanceof Rejected) };
    }
  }

  /** Moves the typing onto the newest revision. Without a `choice`, a clash leaves all as it is. */
  #catchUp(choice?: Choice): void {
    this.#clashes = [];
    // Until a save is answered, there is no telling its echo from someone else's change.
    if (this.#unanswered || this.#draft.revision <= this.work.revision) return;
    const stored = contentOf(this.#draft, this.#spellings);
    const { content, clashes } = merge(this.work.base, this.work.content, stored, choice ?? "mine");
    if (clashes.length && !choice) this.#clashes = clashes;
    else this.work = { revision: this.#draft.revision, base: stored, content };
  }

  #stopTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #forgetRefusal(): void {
    if (!this.#failure?.willRetry) this.#failure = undefined;
  }

  #update(): EditorState {
    this.#catchUp();
    const { base, content } = this.work;
    const unsaved = Boolean(this.#unanswered) || differs(base, content);
    if (!unsaved) this.#failure = undefined;
    this.state = { draft: this.#draft, content, unsaved, clashes: this.#clashes, failure: this.#failure };

    const due = unsaved && !this.#saving && !this.#clashes.length && this.#failure?.willRetry !== false;
    // Further keys do not put it off, so someone who never pauses is saved too.
    if (due) this.#timer ??= setTimeout(() => void this.#saveOnce(), this.#failure ? RETRY_MS : DELAY_MS);
    else this.#stopTimer();
    for (const listener of this.#listeners) listener();
    return this.state;
  }
}

/** For a `Save` to throw when it is certain that nothing was stored, and that a repeat would fare no better. */
export class Rejected extends Error {}
