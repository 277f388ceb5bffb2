import { backoff, pause } from "./backoff.js";
import { documents } from "./documents.js";
import { Editor } from "./editor.js";
import { isTemporary, PosternError, SessionEnded } from "./errors.js";
import type { Feeds } from "./feeds.js";
import type { Http } from "./http.js";
import { dropAllWork, keepWork, takeWork } from "./rescue.js";
import type { Change, Draft } from "./types.js";

interface Opened {
  editor: Editor;
  /** How many `open` calls have had no `close`. */
  users: number;
  stop: AbortController;
}

/** The open drafts. An editor outlives its view until its text is saved. */
export class Drafts {
  readonly #opened = new Map<string, Opened>();
  readonly #http: Http;
  readonly #feeds: Feeds;
  readonly #delay: number;
  #page?: AbortController;

  /** @internal */
  constructor(http: Http, feeds: Feeds, delay: number) {
    this.#http = http;
    this.#feeds = feeds;
    this.#delay = delay;
  }

  /** Loads a draft, and keeps it saved and current until `close`. Throws `NOT_FOUND` if there is none. */
  async open(id: string): Promise<Editor> {
    let opened = this.#opened.get(id);
    if (!opened) {
      type Loaded = { me: { changeCursor: string }; draft: Draft | null };
      const { me, draft } = await this.#http.query<Loaded>(documents.load, { id });
      if (!draft) throw new PosternError("This draft was deleted, or is not yours.", "NOT_FOUND");
      // Another call may have opened it meanwhile.
      opened = this.#opened.get(draft.id) ?? this.#start(draft, me.changeCursor);
    }
    opened.users++;
    return opened.editor;
  }

  /** The draft's editor, if it is open or still has text to save. */
  peek(id: string): Editor | undefined {
    return this.#opened.get(id)?.editor;
  }

  /** Saves every draft now. False if any text could not be saved. */
  async flush(): Promise<boolean> {
    return (await Promise.all(this.#editors().map((editor) => editor.flush()))).every(Boolean);
  }

  /** Gives up all unsaved text. Call it at sign-out, to leave nothing for the next person at this browser. */
  discard(): void {
    for (const editor of this.#editors()) editor.resolve("theirs");
    dropAllWork();
  }

  #editors(): Editor[] {
    return [...this.#opened.values()].map(({ editor }) => editor);
  }

  #start(draft: Draft, cursor: string): Opened {
    const { id } = draft;
    const close = (): void => {
      opened.users = Math.max(0, opened.users - 1);
      void editor.flush().then(() => this.#release(opened));
    };
    const editor = new Editor(this.#http, draft, { delay: this.#delay, rescued: takeWork(id), close });
    const opened = { editor, users: 0, stop: new AbortController() };
    editor.subscribe(() => this.#release(opened));

    const onEvent = ({ kind, objectId, node }: Change): void => {
      // A delivery's progress and the Sent copy change a draft without making a revision.
      const isEcho =
        node?.__typename === "Draft" && node.status === "EDITING" && node.revision <= editor.state.draft.revision;
      if (kind === "RESET" || (objectId === id && !isEcho)) void keepRefreshing(editor, opened.stop.signal);
    };
    // A feed that is down shows in the editor's status as soon as there is something to save.
    const stopFeed = this.#feeds.changes({ after: cursor, onEvent, onStatus: () => undefined });
    opened.stop.signal.addEventListener("abort", stopFeed);
    this.#opened.set(id, opened);
    this.#page ??= this.#watchPage();
    return opened;
  }

  #release({ editor, users, stop }: Opened): void {
    if (users > 0 || editor.state.status !== "saved" || stop.signal.aborted) return;
    stop.abort();
    this.#opened.delete(editor.state.draft.id);
    if (this.#opened.size > 0) return;
    this.#page?.abort();
    this.#page = undefined;
  }

  #watchPage(): AbortController | undefined {
    if (typeof document === "undefined") return undefined;
    const stop = new AbortController();
    const options = { signal: stop.signal };
    const flush = (): void => void this.flush();
    const unsaved = (): Editor[] => this.#editors().filter(({ state }) => state.status !== "saved");
    const warn = (event: Event): void => {
      if (unsaved().length) event.preventDefault();
      flush();
    };
    // A phone may end a hidden tab without any further event.
    document.addEventListener("visibilitychange", flush, options);
    addEventListener("online", flush, options);
    addEventListener("beforeunload", warn, options);
    addEventListener("pagehide", () => unsaved().forEach(({ state, work }) => keepWork(state.draft.id, work)), options);
    // The browser kept this page alive, so its editors still hold that text.
    addEventListener("pageshow", () => [...this.#opened.keys()].forEach(takeWork), options);
    return stop;
  }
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
