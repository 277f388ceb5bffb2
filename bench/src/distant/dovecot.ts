// A Dovecot of the benchmark's own, and the seeded accounts that it keeps between runs.

import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { basename, join } from "node:path";
import { promisify } from "node:util";

import { ImapFlow } from "imapflow";

import { Child } from "../child.js";
import { BENCH } from "../files.js";
import { progress } from "../rig.js";
import { freePort } from "../servers.js";
import { until } from "../wait.js";
import type { Account } from "./accounts.js";
import { writeMaildir } from "./maildir.js";

export const PASSWORD = randomUUID();

const SERVER = "/usr/sbin/dovecot";
/** Raise it when the mail changes, as a seeded account is never written again. */
const VERSION = 1;
const ME = userInfo();
const HOMES = join(tmpdir(), `postern-bench-mail-${ME.uid}`);
// Dovecot refuses to work as root.
const USERS =
  ME.uid === 0
    ? { LOGIN_USER: "dovenull", INTERNAL_USER: "dovecot", MAIL_USER: "nobody", GROUP: "dovecot" }
    : {
        LOGIN_USER: ME.username,
        INTERNAL_USER: ME.username,
        MAIL_USER: ME.username,
        GROUP: execFileSync("id", ["-gn"], { encoding: "utf8" }).trim(),
      };

const run = promisify(execFile);

const temporary: string[] = [];
process.on("exit", () => {
  for (const folder of temporary) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
});

export interface Login {
  address: string;
  account: Account;
}

export class Dovecot implements AsyncDisposable {
  private constructor(
    readonly port: number,
    private readonly config: string,
    readonly server: Child,
  ) {}

  /** `more` is added to its settings. */
  static async start(more = ""): Promise<Dovecot> {
    const port = await freePort();
    const directory = temporaryFolder();
    const values: Record<string, string> = {
      ...USERS,
      HOMES,
      PASSWORD,
      RUN: directory,
      PORT: String(port),
    };
    const config = join(directory, "dovecot.conf");
    const template = readFileSync(join(BENCH, "peers/dovecot.conf"), "utf8") + more;
    writeFileSync(
      config,
      template.replace(/@(\w+)@/g, (_, name: string) => values[name] ?? ""),
    );
    return Dovecot.#launch(port, config);
  }

  static async #launch(port: number, config: string): Promise<Dovecot> {
    const server = new Child("Dovecot", [SERVER, "-F", "-c", config], {});
    await until("Dovecot", 30, () => {
      server.assertRunning();
      return server.output().includes("starting up");
    });
    return new Dovecot(port, config, server);
  }

  static version(): string {
    return execFileSync(SERVER, ["--version"], { encoding: "utf8" }).replace(/ .*/s, "");
  }

  /** Once this one has stopped, another on the same port and mail. */
  startAgain(): Promise<Dovecot> {
    return Dovecot.#launch(this.port, this.config);
  }

  /** Seeds the account, unless an earlier run has. Nothing may change it. */
  async seeded(account: Account): Promise<Login> {
    const home = seededHome(account);
    if (!existsSync(home)) {
      progress(`seeding ${home}`);
      // Made aside, so that an interrupted run leaves nothing that looks finished.
      const unfinished = temporaryFolder();
      writeMaildir(join(unfinished, "mail"), account);
      await giveToDovecot(unfinished);
      const user = ["-u", address(unfinished)];
      await this.#doveadm("mailbox", "subscribe", ...user, ...account.folders.keys());
      await this.#doveadm("index", ...user, "*");
      renameSync(unfinished, home);
    }
    return { address: address(home), account };
  }

  /** A copy to change, which lasts for this run. */
  async copy(account: Account): Promise<Login> {
    await this.seeded(account);
    const original = seededHome(account);
    const home = temporaryFolder();
    await run("cp", ["--archive", "--link", join(original, "mail"), home]);
    await run("cp", ["--archive", join(original, "index"), home]);
    await run("chown", [USERS.MAIL_USER, home]);
    return { address: address(home), account: structuredClone(account) };
  }

  /** The Message-IDs of a folder's mail. */
  messageIds(login: Login, folder: string, only: { flagged?: true } = {}): Promise<string[]> {
    return this.directly(login, async (client) => {
      await client.mailboxOpen(folder, { readOnly: true });
      const found = await client.fetchAll({ all: true, ...only }, { envelope: true });
      return found.map(({ envelope }) => envelope?.messageId?.slice(1, -1) ?? "");
    });
  }

  /** On a new connection that passes no proxy. */
  async directly<T>(
    login: Pick<Login, "address">,
    work: (client: ImapFlow) => Promise<T>,
  ): Promise<T> {
    const client = new ImapFlow({
      host: "127.0.0.1",
      port: this.port,
      secure: false,
      auth: { user: login.address, pass: PASSWORD },
      logger: false,
    });
    await client.connect();
    try {
      return await work(client);
    } finally {
      client.close();
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.server.stop();
  }

  async #doveadm(...command: string[]): Promise<void> {
    await run("doveadm", ["-c", this.config, ...command]);
  }
}

export async function giveToDovecot(folder: string): Promise<void> {
  await run("chown", ["-R", `${USERS.MAIL_USER}:${USERS.GROUP}`, folder]);
}

function seededHome({ name }: Account): string {
  return join(HOMES, `${name}-v${VERSION}`);
}

function address(home: string): string {
  return `${basename(home)}@example.com`;
}

/** Beside the seeded mail, as links cannot cross file systems, and open to Dovecot's users. */
export function temporaryFolder(): string {
  mkdirSync(HOMES, { recursive: true });
  assert(lstatSync(HOMES).uid === ME.uid, `${HOMES} belongs to another user`);
  const folder = join(HOMES, `run-${randomUUID().slice(0, 8)}`);
  mkdirSync(folder, { mode: 0o755 });
  temporary.push(folder);
  return folder;
}
