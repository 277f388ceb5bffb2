// A Postern node with one account behind the proxy.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";

import { parse, print, separateOperations } from "graphql";

import { BENCH, SCRATCH } from "../files.js";
import { freePort, Server } from "../servers.js";
import { type Login, PASSWORD } from "./dovecot.js";
import type { DelayingProxy } from "./proxy.js";

const OPERATIONS = new Map(
  Object.entries(
    separateOperations(parse(readFileSync(join(BENCH, "documents/distant.graphql"), "utf8"))),
  ).map(([name, document]) => [name, print(document)]),
);
const CREATE = `mutation ($input: IdentityCreateInput!) {
  identityCreate(input: $input) { userErrors { code message } identity { id } }
}`;
const SETTINGS = {
  POSTERN_MAIL__ALLOW_PRIVATE_HOSTS: "true",
  POSTERN_MAIL__ALLOW_PLAINTEXT: "true",
  POSTERN_LIMITS__REQUESTS_PER_SECOND: "0",
  POSTERN_LOG__LEVEL: "warn",
};

export interface Summary {
  id: string;
  messageId: string;
  subject: string;
  participants: { type: string; address: string; label: string | null }[];
  receivedAt: string;
  seen: boolean;
  flagged: boolean;
  hasAttachments: boolean;
  excerpt?: string;
}

export interface Opened extends Summary {
  html: string;
  truncated: boolean;
  attachments: { size: number }[];
}

export interface Thread {
  totalCount: number;
  unreadCount: number;
  latest: Summary;
  messages: object[];
}

export interface Page<Item = Summary> {
  nodes: Item[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export interface Folder {
  id: string;
  path: string[];
  role: string | null;
  totalCount: number;
  unreadCount: number;
}

/** The data of each operation in documents/distant.graphql. */
export interface Replies {
  FirstScreen: { identity: { mailboxes: Folder[] }; messages: Page };
  Page: { messages: Page };
  Threads: { mailbox: { threads: Page<Thread> } };
  Open: { message: Opened };
  Conversation: { message: Summary & { conversation: Summary[] } };
  Search: { messages: Page };
  Flag: { messagesMark: { messages: { id: string; flagged: boolean }[] } };
  Move: { messagesMove: { messages: { id: string }[]; removedIds: string[]; mailboxes: Folder[] } };
  Filed: { mailbox: { messages: Page<{ id: string; messageId: string }> } };
}

export class Postern implements AsyncDisposable {
  private constructor(
    private readonly server: Server,
    private readonly token: string,
    private readonly identityId: string,
  ) {}

  /** Another process adds the account, so this one has never talked to its server. */
  static async start(binary: string, proxy: DelayingProxy, login: Login): Promise<Postern> {
    const data = ["--data-dir", mkdtempSync(join(SCRATCH, "dev-"))];
    const start = async (): Promise<Server> => {
      const port = await freePort();
      return new Server(
        "Postern",
        [binary, "dev", "--port", String(port), ...data],
        SETTINGS,
        port,
      ).ready();
    };

    await using first = await start();
    const token = execFileSync(binary, ["token", "--user", "reader", ...data], {
      encoding: "utf8",
      env: {},
    }).trim();
    const imap = { host: "127.0.0.1", port: proxy.port, security: "NONE", password: PASSWORD };
    const { identityCreate } = await first.ask<{ identityCreate: { identity: { id: string } } }>(
      token,
      CREATE,
      { input: { identifier: login.address, protocol: "IMAP", imap } },
    );
    await first.stop();
    return new Postern(await start(), token, identityCreate.identity.id);
  }

  ask<Name extends keyof Replies>(name: Name, variables: object = {}): Promise<Replies[Name]> {
    const query = OPERATIONS.get(name) ?? "";
    const account = query.includes("$identityId") ? { identityId: this.identityId } : {};
    return this.server.ask(this.token, query, { ...account, ...variables });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.server.stop();
  }
}
