import { backoff, pause } from "./backoff.js";
import { documents } from "./documents.js";
import { Editor } from "./editor.js";
import { asError, isTemporary, PosternError, SessionEnded } from "./errors.js";
import type { Feeds } from "./feeds.js";
import type { Http } from "./http.js";
import { Recovery, type Recovered } from "./recovery.js";
import { Storage, type Slot } from "./storage.js";
import type { Change, Draft } from "./types.js";

interface Opened {
  editor: Editor;
  user?: string;
  /** How many `open` calls have had no `close`. */
  views: number;
  stop: AbortController;
  /** The `saveAsNew` that is under way. */
  copying?: Promise<string>;
  /** Its work is being moved to a new draft unasked, or that has been refused. */
  isRescuing?: boolean;
}

/** The open drafts. An editor outlives its view until the gateway has its text and files. */
export class Drafts {
  readonly #opened = new Set<Opened>();
  readonly #opening = new Map<string, Promise<Opened>>();
  readonly #http: Http;
  readonly #feeds: Feeds;
  readonly #delay: number;
  readonly #recovery: Recovery;
  readonly #report: (recovered: Recovered) => void;
  #page?: AbortController;

  /** @internal */
  constructor(http: Http, feeds: Feeds, delay: number, report: (recovered: Recovered) => void = () => undefined) {
    this.#http = http;
    this.#feeds = feeds;
    this.#delay = delay;
    this.#report = report;
    this.#recovery = new Recovery(http, { isOpening: (id) => this.#opening.has(id), report });
  }

  /** Loads a draft, and keeps it saved and current until `close`. Throws `NOT_FOUND` if there is none. */
  async open(id: string): Promise<Editor> {
    const opened = this.#find(id) ?? (await this.#loadOnce(id));
    opened.views++;
    return opened.editor;
  }

  /** The draft's editor, if it is open or still has text or files to save. */
  peek(id: string): Editor | undefined {
    return this.#find(id)?.editor;
  }

  /** Saves every draft now. False if any of the user's text or files in this browser are still unsaved. */
  async flush(): Promise<boolean> {
    const editors = this.#ofUser().map(({ editor }) => editor);
    for (const editor of editors) editor.finishTyping();
    await Promise.all([...editors.map((editor) => editor.flush()), this.#recovery.run()]);
    return editors.every(({ isSettled }) => isSettled) && !(await new Storage(this.#http).list()).length;
  }

  /** Gives up all of the user's unsaved text and files. Call it at sign-out, to leave nothing in this browser. */
  discard(): void {
    for (const { editor } of this.#ofUser()) editor.discard();
    new Storage(this.#http).clear();
  }

  /** Moves what an editor shows to a new draft, with the files, and gives its id. The old draft stays as it is stored. */
  async saveAsNew(editor: Editor): Promise<string> {
    const opened = this.#ofUser().find((one) => one.editor === editor);
    if (!opened) throw new PosternError("This draft is not open.", "NOT_FOUND");
    return (opened.copying ??= this.#copy(editor).finally(() => (opened.copying = undefined)));
  }

  async #copy(editor: Editor): Promise<string> {
    const id = await editor.moveTextToCopy();
    if (!editor.state.uploads.length) return id;
    const copy = await this.open(id);
    editor.uploads.moveTo(copy.uploads);
    copy.close();
    return id;
  }

  /** Someone else may have signed in on this page. */
  #ofUser(): Opened[] {
    return [...this.#opened].filter(({ user }) => user === this.#http.user);
  }

  #find(id: string): Opened | undefined {
    return this.#ofUser().find(({ editor }) => editor.state.draft.id === id);
  }

  #loadOnce(id: string): Promise<Opened> {
    const loading =
      this.#opening.get(id) ??
      this.#load(id).finally(() => {
        this.#opening.delete(id);
        // For work on this draft that the editor has not taken over.
        void this.#recovery.run();
      });
    this.#opening.set(id, loading);
    return loading;
  }

  async #load(id: string): Promise<Opened> {
    await Promise.all([this.#http.token(), this.#recovery.idle]);
    const http = this.#http.forOneUser();
    type Loaded = { me: { changeCursor: string }; draft: Draft | null };
    const { me, draft } = await http.query<Loaded>(documents.load, { id });
    if (!draft) {
      throw new PosternError("This draft was deleted, or is not yours.", "NOT_FOUND", { reason: "CLIENT_DRAFT_GONE" });
    }
    const slot = await new Storage(http).slotFor(draft.id);
    // It may be open under another spelling of its id.
    const opened = this.#find(draft.id);
    if (opened) slot.release();
    return opened ?? this.#start(http, draft, slot, me.changeCursor);
  }

  #start(http: Http, draft: Draft, slot: Slot, cursor: string): Opened {
    const { id } = draft;
    const close = (): void => {
      opened.views = Math.max(0, opened.views - 1);
      if (!opened.views) editor.finishTyping();
      void editor.flush().then(() => this.#tend(opened));
    };
    const editor = new Editor(http, draft, { delay: this.#delay, slot, close });
    const opened: Opened = { editor, user: http.user, views: 0, stop: new AbortController() };
    editor.subscribe(() => this.#tend(opened));
    opened.stop.signal.addEventListener("abort", slot.release);

    const onEvent = ({ kind, objectId, node }: Change): void => {
      // A delivery's progress and the Sent copy change a draft without making a revision.
      const isEcho =
        node?.__typename === "Draft" && node.status === "EDITING" && node.revision <= editor.state.draft.revision;
      if (kind === "RESET" || (objectId === id && !isEcho)) void keepRefreshing(editor, opened.stop.signal);
    };
    // A feed that is down shows in the editor's status as soon as there is something to save.
    const stopFeed = this.#feeds.changes({ after: cursor, onEvent, onStatus: () => undefined });
    opened.stop.signal.addEventListener("abort", stopFeed);
    this.#opened.add(opened);
    this.#page ??= this.#watchPage();
    return opened;
  }

  /** Looks after an editor that no view shows. */
  #tend(opened: Opened): void {
    const { editor, views, stop } = opened;
    if (views > 0 || stop.signal.aborted) return;
    if (!editor.isSettled) {
      if (isStranded(editor) && !opened.isRescuing && !opened.copying) void this.#rescue(opened);
      return;
    }
    stop.abort();
    this.#opened.delete(opened);
    if (this.#opened.size > 0) return;
    this.#page?.abort();
    this.#page = undefined;
  }

  /** No list of drafts leads back to this work, so nobody could save it by hand. */
  async #rescue(opened: Opened): Promise<void> {
    const { editor, stop } = opened;
    const about = { draftId: editor.state.draft.id, subject: editor.state.content.subject };
    opened.isRescuing = true;
    for (let failures = 1; !opened.views && isStranded(editor); failures++) {
      const outcome = await this.saveAsNew(editor).then(
        (copyId) => ({ copyId, error: undefined }),
        (error: unknown) => ({ error: asError(error) }),
      );
      if (!outcome.error || !isTemporary(outcome.error)) {
        if (opened.user === this.#http.user) this.#report({ ...about, ...outcome });
        return;
      }
      await pause(backoff(failures), stop.signal);
    }
    opened.isRescuing = false;
  }

  #watchPage(): AbortController | undefined {
    if (typeof document === "undefined") return undefined;
    const stop = new AbortController();
    const options = { signal: stop.signal };
    const flush = (): void => this.#ofUser().forEach(({ editor }) => void editor.flush());
    const warn = (event: Event): void => {
      if (this.#ofUser().some(({ editor }) => !editor.isSettled)) event.preventDefault();
      flush();
    };
    // A phone may end a hidden tab without any further event.
    document.addEventListener("visibilitychange", flush, options);
    addEventListener("online", flush, options);
    addEventListener("beforeunload", warn, options);
    return stop;
  }
}

/** Whether it holds text or files for a draft that was deleted or sent. */
function isStranded({ state: { status, deleted, draft, uploads } }: Editor): boolean {
  const isRefused = status === "refused" || uploads.some(({ error }) => error);
  return isRefused && (deleted || draft.status === "SENT");
}

/** The feed reports each change once, so a load that fails has to be repeated. */
async function keepRefreshing(editor: Editor, signal: AbortSignal): Promise<void> {
  for (let failures = 1; !signal.aborted; failures++) {
    try {
      await editor.refresh();
      return;
    } catch (error) {
      if (error instanceof SessionEnded || !isTemporary(error)) return;
      await pause(backoff(failures), signal);
    }
  }
}
