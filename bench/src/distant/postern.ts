// A Postern node with an account at Dovecot.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";

import { parse, print, separateOperations } from "graphql";

import { BENCH, SCRATCH } from "../files.js";
import { freePort, Server } from "../servers.js";
import { type Login, PASSWORD } from "./dovecot.js";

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

export interface Action {
  id: string;
  status: "RUNNING" | "WAITING" | "DONE" | "FAILED";
  doneCount: number;
  totalCount: number;
  problems: object[];
}

/** Dovecot, or the proxy in front of it. */
interface Listener {
  port: number;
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
  WholeList: { messages: { allId: string; complete: boolean } };
  Apply: { started: { action: Action } };
  Undo: { started: { action: Action } };
  Progress: { bulkAction: Action };
}

export class Postern implements AsyncDisposable {
  private constructor(
    private server: Server,
    private readonly restart: () => Promise<Server>,
    private readonly token: string,
    private readonly identityId: string,
  ) {}

  /** Another process adds the account, so this one has never talked to its server. */
  static async start(binary: string, imap: Listener, login: Login): Promise<Postern> {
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
    const identityId = await addAccount(first, token, imap, login);
    await first.stop();
    return new Postern(await start(), start, token, identityId);
  }

  get pid(): number {
    const { pid } = this.server;
    assert(pid !== undefined, "Postern has not started");
    return pid;
  }

  /** Returns its id. */
  addAccount(imap: Listener, login: Login): Promise<string> {
    return addAccount(this.server, this.token, imap, login);
  }

  async killAndRestart(): Promise<void> {
    this.server.assertRunning();
    process.kill(this.pid, "SIGKILL");
    await this.server.stop();
    this.server = await this.restart();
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

export async function addAccount(
  server: Server,
  token: string,
  { port }: Listener,
  login: Login,
): Promise<string> {
  const imap = { host: "127.0.0.1", port, security: "NONE", password: PASSWORD };
  const { identityCreate } = await server.ask<{ identityCreate: { identity: { id: string } } }>(
    token,
    CREATE,
    { input: { identifier: login.address, protocol: "IMAP", imap } },
  );
  return identityCreate.identity.id;
}
