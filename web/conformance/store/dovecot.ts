import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmod, mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { connect } from "node:net";
import { tmpdir, userInfo } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { expect } from "@playwright/test";
import { servicesDir } from "../../app/tests/mail";
import { freePort } from "../../testing/port";
import { deliverOver } from "../../testing/lmtp";
import { EXAMPLE_ISSUER, manual, type Lines } from "./manual";

export const MASTER_PASSWORD = "opens every mailbox";

export interface Filed {
  folder: string;
  subject: string;
  marks: string[];
}

/** A site's Dovecot as it was before Postern, with the manual's lines added. Its users have no password. */
export class Dovecot {
  private constructor(
    private readonly folder: string,
    readonly imapPort: number,
    readonly sievePort: number,
    private readonly kill: () => Promise<unknown>,
  ) {}

  /** Without the master login, unless `changed` has it. */
  static async start(issuer: string, users: string[], changed: Partial<Lines> = {}): Promise<Dovecot> {
    const folder = await mkdtemp(path.join(tmpdir(), "postern-dovecot-"));
    const [imapPort, sievePort] = [await freePort(), await freePort()];
    const lines = { ...manual, master: "", ...changed };
    const added = [lines.tokens, lines.sieve, lines.master].join("").replace("relay.example.org:25", "127.0.0.1:10025");
    const files = {
      "dovecot.conf": settingsBefore(folder, imapPort, sievePort, lines.forOtherPassdbs) + added.replaceAll("/etc/dovecot", folder),
      "postern-oauth2.conf.ext": lines.oauth2.replace(EXAMPLE_ISSUER, issuer),
      "postern.passwd": `postern:{PLAIN}${MASTER_PASSWORD}\n`,
      users: users.map((user) => `${user}:{CRYPT}!\n`).join(""),
    };
    for (const [name, content] of Object.entries(files)) await writeFile(path.join(folder, name), content);
    // Started by root, it changes to other users.
    await mkdir(path.join(folder, "homes"));
    await chmod(path.join(folder, "homes"), 0o1777);
    await chmod(folder, 0o755);

    const child = spawn("/usr/sbin/dovecot", ["-F", "-c", path.join(folder, "dovecot.conf")], { stdio: ["ignore", "ignore", "inherit"] });
    const ended = once(child, "exit");
    const dovecot = new Dovecot(folder, imapPort, sievePort, () => (child.kill(), ended));
    try {
      await expect(async () => {
        const socket = connect(imapPort, "127.0.0.1");
        await once(socket, "data").finally(() => socket.destroy());
      }).toPass({ intervals: [30], timeout: 30_000 });
    } catch (error) {
      await dovecot.stop();
      throw error;
    }
    return dovecot;
  }

  async stop(): Promise<void> {
    await this.kill();
    await rm(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  log(): Promise<string> {
    return readFile(path.join(this.folder, "log"), "utf8");
  }

  /** Through LMTP, which has run the rules by the time that it answers. */
  async deliver(sender: string, user: string, ...mails: string[]): Promise<void> {
    await deliverOver(connect(path.join(this.folder, "run/lmtp")), sender, user, mails);
  }

  /** All of a user's mail, as Dovecot's own tool sees it. */
  async filed(user: string): Promise<Filed[]> {
    const rows = JSON.parse(await this.doveadm(["-f", "json", "fetch", "-u", user, "mailbox hdr.subject.utf8 flags", "all"])) as Record<string, string>[];
    return rows.map(({ mailbox = "", flags = "", "hdr.subject.utf8": subject = "" }) => ({
      folder: mailbox,
      subject,
      marks: flags.split(" ").filter((mark) => mark && mark !== "\\Recent").sort(),
    }));
  }

  /** The folders that hold a mail with this subject. */
  async foldersOf(user: string, subject: string): Promise<string[]> {
    return (await this.filed(user)).filter((one) => one.subject === subject).map(({ folder }) => folder);
  }

  /** Saves a script and makes it the active one, as another program would. */
  async activateScript(user: string, name: string, script: string): Promise<void> {
    await this.doveadm(["sieve", "put", "-u", user, "-a", name], script);
  }

  script(user: string, name: string): Promise<string> {
    return readFile(path.join(this.folder, "homes", user, "sieve", `${name}.sieve`), "utf8");
  }

  async takesToken(user: string, token: string): Promise<boolean> {
    const socket = connect(this.imapPort, "127.0.0.1");
    await once(socket, "data");
    socket.write(`a AUTHENTICATE XOAUTH2 ${btoa(`user=${user}\x01auth=Bearer ${token}\x01\x01`)}\r\n`);
    try {
      // A refusal begins with a challenge.
      for await (const line of createInterface(socket)) if (!line.startsWith("*")) return line.startsWith("a OK");
      throw new Error("Dovecot hung up.");
    } finally {
      socket.destroy();
    }
  }

  /** Ends a user's connections, so that the next one has to sign in. */
  async kick(user: string): Promise<void> {
    const NOBODY_CONNECTED = 68;
    await this.doveadm(["kick", user]).catch((error: unknown) => expect(error).toMatchObject({ code: NOBODY_CONNECTED }));
  }

  private async doveadm(args: string[], input?: string): Promise<string> {
    const running = promisify(execFile)("doveadm", ["-c", path.join(this.folder, "dovecot.conf"), ...args]);
    running.child.stdin?.end(input);
    return (await running).stdout;
  }
}

function settingsBefore(folder: string, imapPort: number, sievePort: number, forPassdb: string): string {
  const { username, uid, gid } = userInfo();
  const [login, internal, owner] = uid === 0 ? ["dovenull", "dovecot", "nobody"] : [username, username, username];
  const group = uid === 0 ? "dovecot" : gid;
  // Only root can chroot. Processes are reused, for speed. A refusal in one test must not slow the next one's sign-in down.
  return `
base_dir = ${folder}/run
state_dir = ${folder}/state
log_path = ${folder}/log
listen = 127.0.0.1
hostname = localhost
protocols = imap
default_login_user = ${login}
default_internal_user = ${internal}
default_internal_group = ${group}
first_valid_uid = 1
ssl_cert = <${servicesDir}/dovecot/server.pem
ssl_key = <${servicesDir}/dovecot/server.key
auth_mechanisms = plain login
auth_failure_delay = 0
postmaster_address = postmaster@example.org
mail_location = maildir:~/Maildir
mail_fsync = never
mail_plugins = acl
plugin {
  acl = vfile
}
namespace inbox {
  inbox = yes
  mailbox Sent {
    special_use = \\Sent
    auto = subscribe
  }
}
passdb {
  driver = passwd-file
  args = ${folder}/users
  ${forPassdb}
}
userdb {
  driver = static
  args = uid=${owner} gid=${group} home=${folder}/homes/%u
}
service imap-login {
  service_count = 0
  chroot =
  inet_listener imap {
    port = ${imapPort}
  }
  inet_listener imaps {
    port = 0
  }
}
service managesieve {
  service_count = 0
}
service managesieve-login {
  service_count = 0
  chroot =
  inet_listener sieve {
    port = ${sievePort}
  }
}
service anvil {
  chroot =
  unix_listener anvil-auth-penalty {
    mode = 0
  }
}
`;
}
