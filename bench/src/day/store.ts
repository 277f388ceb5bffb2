// A Dovecot with TLS, LMTP, a master login and a mailbox for each person.

import assert from "node:assert/strict";
import { existsSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import type { Child } from "../child.js";
import { family } from "../proc.js";
import { makeAccount, STANDARD_FOLDERS } from "../distant/accounts.js";
import { Dovecot, temporaryFolder } from "../distant/dovecot.js";
import { SCRATCH } from "../files.js";
import { freePort } from "../servers.js";
import { username } from "../users.js";
import { until } from "../wait.js";
import type { Certificate } from "../watches/certificate.js";
import { forEach } from "../watches/mailboxes.js";
import type { Logs } from "./logs.js";
import { isRunning, pidOf, signalAll } from "./processes.js";

/** That of the issuer's tokens. */
export const DOMAIN = "example.com";
/** What each mailbox holds in the morning. */
export const ACCOUNT = makeAccount(STANDARD_FOLDERS.length, 100);

export const addressOf = (user: number): string => `${username(user)}@${DOMAIN}`;

export class Store implements AsyncDisposable {
  private constructor(
    private dovecot: Dovecot,
    readonly lmtpPort: number,
    private readonly root: string,
    private readonly logs: Logs,
  ) {
    logs.keep(dovecot.server);
  }

  static async start(users: number[], certificate: Certificate, logs: Logs): Promise<Store> {
    assert(
      existsSync("/usr/lib/dovecot/lmtp"),
      "Dovecot is missing; run: scripts/services start dovecot",
    );
    const [root, lmtpPort] = [await seed(users), await freePort()];
    const keyFile = join(SCRATCH, "dovecot.key");
    writeFileSync(keyFile, certificate.key);
    const dovecot = await Dovecot.start(`
protocols = imap lmtp
postmaster_address = postmaster@${DOMAIN}
mail_location = maildir:${root}/%n/mail:INDEX=${root}/%n/index:CONTROL=${root}/%n/index
ssl = yes
ssl_cert = <${certificate.file}
ssl_key = <${keyFile}
default_vsz_limit = 2G

passdb {
  driver = static
  master = yes
  args = password=@PASSWORD@
}

# A person has up to five connections, too many for a process each.
service imap {
  service_count = 0
  client_limit = 100
}

service auth {
  client_limit = 2000
}

service lmtp {
  inet_listener lmtp {
    port = ${lmtpPort}
  }
}
`);
    return new Store(dovecot, lmtpPort, root, logs);
  }

  get imapPort(): number {
    return this.dovecot.port;
  }

  get server(): Child {
    return this.dovecot.server;
  }

  maildir(user: number): string {
    return join(this.root, username(user), "mail");
  }

  /** All of its processes, as systemd does. Otherwise busy sessions would go on without their master. */
  async stop(): Promise<void> {
    const processes = family(pidOf(this.server));
    signalAll(processes, "SIGTERM");
    await until("Dovecot to stop", 60, () => !processes.some(isRunning));
    await this.server.stop();
  }

  async startAgain(): Promise<void> {
    this.dovecot = await this.dovecot.startAgain();
    this.logs.keep(this.server);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.server.pid !== undefined && isRunning(this.server.pid)) await this.stop();
  }
}

/** Returns a folder with each user's indexed copy of the account, under their name. */
async function seed(users: number[]): Promise<string> {
  await using dovecot = await Dovecot.start();
  await dovecot.seeded(ACCOUNT);
  const root = temporaryFolder();
  await forEach(users, async (user) => {
    const { address } = await dovecot.copy(ACCOUNT);
    symlinkSync(join("..", address.replace(/@.*/, "")), join(root, username(user)));
  });
  return root;
}
