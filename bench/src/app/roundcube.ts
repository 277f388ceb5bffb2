// Debian's Roundcube on FastCGI workers, with nginx serving its files.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";

import type { BrowserContext, Cookie } from "playwright-core";

import { Child } from "../child.js";
import { INBOX, mailsIn } from "../distant/accounts.js";
import { PASSWORD } from "../distant/dovecot.js";
import { filingOrder } from "../distant/maildir.js";
import { configure, PUBLIC } from "../distant/roundcube.js";
import { SCRATCH } from "../files.js";
import { freePort } from "../servers.js";
import { until } from "../wait.js";
import { launch } from "./browser.js";
import type { Contestant, Rig } from "./contestant.js";
import { Link } from "./link.js";
import { Nginx } from "./nginx.js";

const SOCKET = join(SCRATCH, "php.sock");
/** More than its page ever asks of at once. They share one OPcache. */
const WORKERS = 4;

const LOCATIONS = `root ${PUBLIC};
  location / {
    expires 30d;
  }
  location = / {
    fastcgi_pass unix:${SOCKET};
    fastcgi_buffers 64 8k;
    fastcgi_param SCRIPT_FILENAME $document_root/index.php;
    fastcgi_param SCRIPT_NAME /index.php;
    fastcgi_param REQUEST_METHOD $request_method;
    fastcgi_param REQUEST_URI $request_uri;
    fastcgi_param QUERY_STRING $query_string;
    fastcgi_param CONTENT_TYPE $content_type;
    fastcgi_param CONTENT_LENGTH $content_length;
    fastcgi_param SERVER_PROTOCOL $server_protocol;
    fastcgi_param SERVER_NAME $host;
    fastcgi_param REMOTE_ADDR $remote_addr;
    fastcgi_param HTTPS on;
  }`;

export async function startRoundcube(rig: Rig): Promise<Contestant> {
  const php = new Child("Roundcube", ["php-cgi", "-d", "opcache.enable=1", "-b", SOCKET], {
    ROUNDCUBE_CONFIG_DIR: `${configure(rig.imap)}/`,
    PHP_FCGI_CHILDREN: String(WORKERS),
    PHP_FCGI_MAX_REQUESTS: "0",
  });
  await until("Roundcube", 30, () => {
    php.assertRunning();
    return existsSync(SOCKET);
  });
  const { pid } = php;
  assert(pid !== undefined, "PHP has not started");
  // The workers are a process group of their own, and would outlive a parent that is killed.
  const killWorkers = (): void => void process.kill(-pid, "SIGKILL");
  process.prependListener("exit", killWorkers);

  const port = await freePort();
  const nginx = await Nginx.start(port, rig.certificate, LOCATIONS);
  const link = await Link.start(port, rig.options);
  let cookies = await signIn(rig, link);
  const byUid = filingOrder(INBOX, mailsIn(rig.login.account, INBOX));
  return {
    name: "Roundcube",
    pid,
    nginx,
    link,
    inbox: "/?_task=mail&_mbox=INBOX",
    selectors: {
      rows: "#messagelist tr",
      folders: "#mailboxlist a",
      frame: "#messagecontframe",
      text: "#messagebody",
    },
    resumeSession: (browser) => browser.addCookies(cookies),
    async keepSession(browser: BrowserContext) {
      cookies = await browser.cookies();
    },
    rowOf: (page, mail) => page.locator(`#messagelist a[href*="_uid=${byUid.indexOf(mail) + 1}&"]`),
    async [Symbol.asyncDispose]() {
      await link[Symbol.asyncDispose]();
      await nginx[Symbol.asyncDispose]();
      process.off("exit", killWorkers);
      await php.stop();
    },
  };
}

async function signIn({ certificate, login }: Rig, link: Link): Promise<Cookie[]> {
  await using browser = await launch(certificate);
  const page = await browser.newPage();
  await page.goto(link.origin);
  await page.fill("#rcmloginuser", login.address);
  await page.fill("#rcmloginpwd", PASSWORD);
  await page.click("#rcmloginsubmit");
  await page.waitForSelector("#messagelist tr.message");
  return await browser.cookies();
}
