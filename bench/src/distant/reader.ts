// The requests that are measured on Postern, each with the check of its answer.

import assert from "node:assert/strict";

import { ARCHIVE, conversation, hits, INBOX, type Mail, mailsIn, newestFirst } from "./accounts.js";
import {
  checkFirstScreen,
  checkFolders,
  checkList,
  checkMails,
  checkOpened,
  checkPage,
  checkThreads,
  folderPath,
} from "./checks.js";
import type { Dovecot, Login } from "./dovecot.js";
import type { Postern, Replies } from "./postern.js";
import type { Work } from "./rig.js";

/** A mail that the first screen shows, with its id there. */
export interface Shown {
  id: string;
  mail: Mail;
}

export interface Screen {
  shown: Shown[];
  folderId: (path: string) => string;
}

export class Reader {
  constructor(
    private readonly postern: Postern,
    private readonly dovecot: Dovecot,
    readonly login: Login,
  ) {}

  /** Loads the first screen for its ids, as a person does before anything else. */
  async look(): Promise<Screen> {
    const { identity, messages } = await this.postern.ask("FirstScreen");
    const inbox = mailsIn(this.login.account, INBOX);
    return {
      shown: messages.nodes.map(({ id, messageId }) => {
        const mail = inbox.find((seeded) => seeded.messageId === messageId);
        assert(mail, `the inbox lists ${messageId}, which is not in it`);
        return { id, mail };
      }),
      folderId: (path) => {
        const folder = identity.mailboxes.find((listed) => folderPath(listed) === path);
        assert(folder, `the folder ${path} is not listed`);
        return folder.id;
      },
    };
  }

  firstScreen(excerpts: boolean): Work {
    return this.#work("FirstScreen", { excerpts }, (reply) =>
      checkFirstScreen(reply, this.login.account),
    );
  }

  page(excerpts: boolean): Work {
    return this.#work("Page", { excerpts }, ({ messages }) =>
      checkPage(messages, mailsIn(this.login.account, INBOX)),
    );
  }

  threads({ folderId }: Screen): Work {
    return this.#work("Threads", { mailboxId: folderId(INBOX) }, ({ mailbox }) =>
      checkThreads(mailbox.threads, this.login.account),
    );
  }

  open({ id, mail }: Shown): Work {
    return this.#work("Open", { id }, ({ message }) => checkOpened(message, mail));
  }

  conversation({ id, mail }: Shown): Work {
    return this.#work("Conversation", { id }, ({ message }) =>
      checkMails(
        [message, ...message.conversation],
        [mail, ...conversation(this.login.account, mail)],
      ),
    );
  }

  search(word: string, excerpts: boolean): Work {
    return this.#work("Search", { word, excerpts }, ({ messages }) =>
      checkPage(messages, hits(this.login.account)),
    );
  }

  flag({ id, mail }: Shown): Work {
    return this.#work("Flag", { id }, async ({ messagesMark }) => {
      mail.flagged = true;
      checkList("flagged in the reply", messagesMark.messages, [{ id, flagged: true }]);
      await this.#checkServer(INBOX, { flagged: true });
    });
  }

  /** Archives the whole page. */
  move({ shown, folderId }: Screen): Work {
    const { account } = this.login;
    const ids = shown.map(({ id }) => id);
    const mailboxId = folderId(ARCHIVE);
    return this.#work("Move", { ids, mailboxId }, async ({ messagesMove }) => {
      const moved = shown.map(({ mail }) => mail);
      account.folders.set(
        INBOX,
        mailsIn(account, INBOX).filter((mail) => !moved.includes(mail)),
      );
      account.folders.set(ARCHIVE, newestFirst([...mailsIn(account, ARCHIVE), ...moved]));
      checkList("removed ids", messagesMove.removedIds.toSorted(), ids.toSorted());
      checkFolders(messagesMove.mailboxes, account, [INBOX, ARCHIVE]);
      await this.#checkServer(INBOX);
      await this.#checkServer(ARCHIVE);

      const named = new Map(await this.#archive(mailboxId));
      const found = messagesMove.messages.map(({ id }) => named.get(id));
      checkList(
        "mails under the new ids",
        found.sort(),
        moved.map(({ messageId }) => messageId).sort(),
      );
    });
  }

  /** The Message-ID under each id. */
  async #archive(mailboxId: string, after: string | null = null): Promise<[string, string][]> {
    const { nodes, pageInfo } = (await this.postern.ask("Filed", { mailboxId, after })).mailbox
      .messages;
    const rest =
      pageInfo.hasNextPage && pageInfo.endCursor
        ? await this.#archive(mailboxId, pageInfo.endCursor)
        : [];
    return [...nodes.map(({ id, messageId }): [string, string] => [id, messageId]), ...rest];
  }

  async #checkServer(folder: string, only: { flagged?: true } = {}): Promise<void> {
    const seeded = mailsIn(this.login.account, folder).filter(
      ({ flagged }) => flagged || !only.flagged,
    );
    checkList(
      `mails that Dovecot has in ${folder}`,
      (await this.dovecot.messageIds(this.login, folder, only)).sort(),
      seeded.map(({ messageId }) => messageId).sort(),
    );
  }

  #work<Name extends keyof Replies>(
    name: Name,
    variables: object,
    check: (reply: Replies[Name]) => void | Promise<void>,
  ): Work {
    return async () => {
      const reply = await this.postern.ask(name, variables);
      return () => check(reply);
    };
  }
}
