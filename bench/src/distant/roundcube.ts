// Debian's Roundcube behind the proxy, asked what its own page asks.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtempSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import sanitizeHtml from "sanitize-html";

import { Child } from "../child.js";
import { SCRATCH } from "../files.js";
import { freePort } from "../servers.js";
import { until } from "../wait.js";
import { type Account, hits, INBOX, type Mail, mailsIn, PAGE_SIZE } from "./accounts.js";
import { checkList, checkWords, unread } from "./checks.js";
import { type Login, PASSWORD } from "./dovecot.js";
import { filingOrder } from "./maildir.js";
import type { DelayingProxy } from "./proxy.js";
import type { Work } from "./rig.js";

const PROGRAM = "/usr/share/roundcube";
export const PUBLIC = "/var/lib/roundcube/public_html";
const PATIENCE_SECONDS = 120;

export class Roundcube implements AsyncDisposable {
  readonly #cookies = new Map<string, string>();

  private constructor(
    private readonly servers: [Child, Child],
    private readonly ports: [number, number],
    private readonly account: Account,
  ) {}

  static async start(proxy: DelayingProxy, login: Login): Promise<Roundcube> {
    const env = { ROUNDCUBE_CONFIG_DIR: `${configure(proxy)}/` };
    // PHP's own server takes one request at a time, and the first screen sends two at once.
    const serve = async (): Promise<[Child, number]> => {
      const port = await freePort();
      const php = ["-d", "opcache.enable_cli=1", "-S", `127.0.0.1:${port}`, "-t", PUBLIC];
      const server = new Child("Roundcube", ["php", ...php], env);
      await until("Roundcube", 30, () => {
        server.assertRunning();
        return server.output().includes("started");
      });
      return [server, port];
    };
    const [first, second] = [await serve(), await serve()];
    const roundcube = new Roundcube([first[0], second[0]], [first[1], second[1]], login.account);
    await roundcube.#signIn(login.address);
    return roundcube;
  }

  static version(): string {
    const source = readFileSync(join(PROGRAM, "program/include/iniset.php"), "utf8");
    const php = execFileSync("php", ["-r", "echo PHP_VERSION;"], { encoding: "utf8" });
    return `Roundcube ${/'RCMAIL_VERSION', '(.+?)'/.exec(source)?.[1] ?? "unknown"} on PHP ${php}`;
  }

  /** The HTML page has the folders. It then asks for the list and the counts at once. */
  firstScreen(withFolders: boolean): Work {
    return async () => {
      const page = withFolders ? await this.#get({ _mbox: INBOX }) : undefined;
      const [checkPage, counts] = await Promise.all([
        this.page()(),
        this.#calls({ _action: "getunread", _page: "1" }, this.ports[1]),
      ]);
      return async () => {
        await checkPage();
        if (page !== undefined) this.#checkFolders(page);
        this.#checkCounts(counts, [INBOX]);
      };
    };
  }

  page(): Work {
    return async () => {
      const calls = await this.#calls({ _action: "list", _mbox: INBOX, _page: "1", _refresh: "1" });
      return () => checkRows(calls, mailsIn(this.account, INBOX).slice(0, PAGE_SIZE));
    };
  }

  open(mail: Mail): Work {
    const uid = filingOrder(INBOX, mailsIn(this.account, INBOX)).indexOf(mail) + 1;
    return async () => {
      const page = await this.#get({
        _action: "preview",
        _mbox: INBOX,
        _uid: String(uid),
        _framed: "1",
      });
      return () => checkWords(page, mail);
    };
  }

  search(word: string): Work {
    const query = { _action: "search", _mbox: INBOX, _q: word, _headers: "text", _scope: "all" };
    return async () => {
      const calls = await this.#calls(query);
      return () => checkRows(calls, hits(this.account));
    };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all(this.servers.map((server) => server.stop()));
  }

  async #signIn(address: string): Promise<void> {
    const form = await this.#get({ _task: "login" });
    const token = /name="_token" value="(\w+)"/.exec(form)?.[1];
    assert(token, `Roundcube shows no form to sign in: ${form.slice(0, 500)}`);
    const fields = { _token: token, _action: "login", _user: address, _pass: PASSWORD };
    await this.#get({ _task: "login" }, this.ports[0], new URLSearchParams(fields));
    await this.#get({ _mbox: INBOX });
    // Only a session's first request for counts asks every folder.
    const counts = await this.#calls({ _action: "getunread", _page: "1" });
    this.#checkCounts(counts, [...this.account.folders.keys()]);
  }

  #checkFolders(page: string): void {
    const paths = [...this.account.folders.keys()];
    const listed = paths.filter((path) => page.includes(` rel="${path}"`));
    checkList("Roundcube's folders", listed, paths);
  }

  #checkCounts(calls: string, paths: string[]): void {
    const counts = new Map(
      argumentsOf<[string, number]>(calls, "set_unread_count").map(([path, count]) => [
        path,
        count,
      ]),
    );
    checkList(
      "Roundcube's unread counts",
      paths.map((path) => counts.get(path)),
      paths.map((path) => unread(mailsIn(this.account, path))),
    );
  }

  /** Its replies to scripts are JavaScript for the page to run. */
  async #calls(query: Record<string, string>, port?: number): Promise<string> {
    const reply = await this.#get({ ...query, _remote: "1" }, port);
    return (JSON.parse(reply) as { exec?: string }).exec ?? "";
  }

  async #get(
    query: Record<string, string>,
    port = this.ports[0],
    form?: URLSearchParams,
  ): Promise<string> {
    const search = new URLSearchParams({ _task: "mail", ...query });
    const response = await fetch(`http://127.0.0.1:${port}/?${search.toString()}`, {
      method: form ? "POST" : "GET",
      body: form,
      headers: { cookie: [...this.#cookies.values()].join("; ") },
      redirect: "manual",
      signal: AbortSignal.timeout(PATIENCE_SECONDS * 1000),
    });
    for (const cookie of response.headers.getSetCookie()) {
      this.#cookies.set(cookie.replace(/=.*/, ""), cookie.replace(/;.*/, ""));
    }
    const text = await response.text();
    assert(response.status < 400, `Roundcube answered ${response.status}: ${text.slice(0, 500)}`);
    return text;
  }
}

/** Returns the folder for `ROUNDCUBE_CONFIG_DIR`. */
export function configure(imap: { port: number }): string {
  const directory = mkdtempSync(join(SCRATCH, "roundcube-"));
  const database = join(directory, "roundcube.db");
  const settings = {
    db_dsnw: `sqlite:///${database}`,
    imap_host: `127.0.0.1:${imap.port}`,
    des_key: randomBytes(12).toString("hex"),
    temp_dir: directory,
    log_dir: directory,
    plugins: [],
    // By default it lists by UID, which is not the order of arrival here.
    message_sort_col: "arrival",
  };
  writeFileSync(join(directory, "settings.json"), JSON.stringify(settings));
  writeFileSync(
    join(directory, "config.inc.php"),
    "<?php $config = json_decode(file_get_contents(__DIR__ . '/settings.json'), true);",
  );
  symlinkSync("/etc/roundcube/defaults.inc.php", join(directory, "defaults.inc.php"));
  const create = '(new PDO("sqlite:$argv[1]"))->exec(file_get_contents($argv[2]));';
  execFileSync("php", ["-r", create, database, join(PROGRAM, "SQL/sqlite.initial.sql")]);
  return directory;
}

function argumentsOf<Arguments>(calls: string, name: string): Arguments[] {
  const pattern = new RegExp(`^this\\.${name}\\((.*)\\);$`, "gm");
  return [...calls.matchAll(pattern)].map(([, list]) => JSON.parse(`[${list ?? ""}]`) as Arguments);
}

function checkRows(calls: string, seeded: Mail[]): void {
  const rows = argumentsOf<[unknown, { subject: string }]>(calls, "add_message_row");
  checkList(
    "Roundcube's subjects",
    rows.map(([, { subject }]) => sanitizeHtml(subject, { allowedTags: [] })),
    seeded.map(({ subject }) => subject),
  );
}
