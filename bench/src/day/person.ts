// What one person does all day, without a pause, and what Postern has acknowledged to them.

import { createHash, randomUUID } from "node:crypto";

import { at, hits, SEARCH_WORDS } from "../distant/accounts.js";
import { Writer } from "../seed/text.js";
import { type Client, GaveUp } from "./client.js";
import { Feed } from "./feed.js";
import type { Journal } from "./journal.js";
import { documentOf, type Replies } from "./operations.js";
import type { Options } from "./options.js";
import { NODE_NAMES, type Site } from "./site.js";
import { ACCOUNT, addressOf } from "./store.js";

const SEARCH_HITS = hits(ACCOUNT).length;

export interface Office {
  options: Options;
  site: Site;
  client: Client;
  journal: Journal;
}

export interface Draft {
  /** Its subject holds this too. */
  id: string;
  recipient: number;
  saves: { revision: number; digest: string }[];
  send: "not asked" | "asked" | "acknowledged";
}

export function digestOf(text: string): string {
  return createHash("sha256").update(text).digest("base64url");
}

export class Person {
  readonly drafts: Draft[] = [];
  readonly #writer: Writer;
  readonly #ownNode: number;

  private constructor(
    readonly user: number,
    readonly feed: Feed,
    private readonly identityId: string,
    private readonly office: Office,
  ) {
    this.#writer = new Writer(office.options.seed * 10_000 + user);
    this.#ownNode = user % NODE_NAMES.length;
    feed.open(this.#ownNode);
  }

  static async signIn(user: number, office: Office): Promise<Person> {
    const { client, site, journal } = office;
    const { me } = await client.ask<Replies["SignIn"]>(user, "SignIn", documentOf("SignIn"), {});
    const feed = new Feed(user, me.changeCursor, site, journal);
    return new Person(user, feed, me.defaultIdentity.id, office);
  }

  async work(endsAt: number): Promise<void> {
    while (Date.now() < endsAt) {
      try {
        await this.#nextTask(endsAt);
      } catch (error) {
        if (!(error instanceof GaveUp)) throw error;
      }
    }
  }

  #nextTask(endsAt: number): Promise<unknown> {
    const roll = this.#writer.below(100);
    // So that the sockets are spread evenly again before the second half.
    const isDisplaced =
      this.feed.node !== this.#ownNode && this.office.site.nodes.has(this.#ownNode);
    if (roll < 2 || (isDisplaced && roll < 30)) return this.#signInAgain();
    if (roll < 65) return this.#read();
    if (roll < 70) return this.#searchMail();
    if (roll < 80) return this.#ask("SearchDrafts", { word: this.#writer.line().split(" ")[0] });
    return this.#write(endsAt);
  }

  async #signInAgain(): Promise<void> {
    this.feed.close();
    try {
      await this.#ask("SignIn");
    } finally {
      this.feed.open(this.#ownNode);
    }
  }

  async #read(): Promise<void> {
    const mails = (await this.#ask("List")).list.nodes.map(({ latest }) => latest);
    if (mails.length === 0) throw this.#wrong("List", "the inbox is empty");
    const { id, seen } = mails.find((mail) => !mail.seen) ?? this.#pick(mails);
    const { message } = await this.#ask("Open", { id });
    if (!message?.html) throw this.#wrong("Open", `${id} gave ${JSON.stringify(message)}`);
    if (!seen) await this.#ask("Mark", { id });
  }

  async #searchMail(): Promise<void> {
    const { nodes, complete } = (await this.#ask("SearchMail", { word: this.#pick(SEARCH_WORDS) }))
      .list;
    if (complete && nodes.length !== SEARCH_HITS)
      throw this.#wrong("SearchMail", `${nodes.length} of ${SEARCH_HITS} were found`);
  }

  async #write(endsAt: number): Promise<void> {
    const [id, window] = [randomUUID(), randomUUID()];
    const recipient = 1 + this.#writer.below(this.office.options.people);
    const draft: Draft = { id, recipient, saves: [], send: "not asked" };
    const fields = {
      subject: `Draft ${id}`,
      body: this.#writer.body(200 + this.#writer.below(2000)),
      participants: [{ type: "TO", address: addressOf(recipient) }],
    };
    const acknowledge = ({ done }: Replies["Save"]): number => {
      draft.saves.push({ revision: done.draft.revision, digest: digestOf(fields.body) });
      return done.draft.revision;
    };

    const base = acknowledge(
      await this.#ask("Create", { input: { id, identityId: this.identityId, ...fields } }),
    );
    this.drafts.push(draft);
    let revision = base;
    const saves = 2 + this.#writer.below(9);
    for (let sequence = 1; sequence <= saves; sequence++) {
      if (Date.now() >= endsAt) return;
      fields.body += `\n${this.#writer.line()}`;
      const input = { ...fields, editor: { id: window, sequence } };
      revision = acknowledge(await this.#ask("Save", { id, base, input }));
    }
    if (this.#writer.below(5) === 0) return;
    draft.send = "asked";
    await this.#ask("Send", { id, revision });
    draft.send = "acknowledged";
  }

  #ask<Name extends keyof Replies>(name: Name, variables: object = {}): Promise<Replies[Name]> {
    return this.office.client.ask(this.user, name, documentOf(name), variables);
  }

  #pick<T>(choices: T[]): T {
    return at(choices, this.#writer.below(choices.length));
  }

  #wrong(operation: keyof Replies, detail: string): GaveUp {
    this.office.journal.failed(this.user, operation, { code: "wrong answer", detail });
    return new GaveUp(detail);
  }
}
