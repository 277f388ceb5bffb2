// `postern serve` with the built app, behind nginx as the manual sets it up.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

import { addAccount } from "../distant/postern.js";
import { ROOT } from "../files.js";
import { startIssuer } from "../issuer.js";
import { sqliteFile } from "../seed/sqlite.js";
import { freePort, startPostern } from "../servers.js";
import type { Contestant, Rig } from "./contestant.js";
import { Link } from "./link.js";
import { Nginx } from "./nginx.js";

const CLIENT_ID = "mail-app";

/** Returns its folder. */
export function buildWebmail(): string {
  const web = join(ROOT, "web");
  const npm = (...command: string[]): void =>
    void execFileSync("npm", command, { cwd: web, stdio: ["ignore", 2, 2] });
  if (!existsSync(join(web, "node_modules"))) npm("ci", "--no-audit", "--no-fund");
  npm("run", "--silent", "build");
  return join(web, "dist");
}

export async function startWebmail(rig: Rig, binary: string, webmail: string): Promise<Contestant> {
  const port = await freePort();
  const link = await Link.start(port, rig.options);
  const issuer = await startIssuer();
  const server = await startPostern({ binary, issuer }, sqliteFile(`app-${port}`), "Postern", {
    POSTERN_PUBLIC_URL: link.origin,
    POSTERN_WEBMAIL__ENABLED: "true",
    POSTERN_WEBMAIL__DIRECTORY: webmail,
    POSTERN_WEBMAIL__CLIENT_ID: CLIENT_ID,
    POSTERN_MAIL__ALLOW_PRIVATE_HOSTS: "true",
    POSTERN_MAIL__ALLOW_PLAINTEXT: "true",
  });
  assert(server.pid !== undefined, "Postern has not started");
  const token = issuer.token(1);
  await addAccount(server, token, rig.imap, rig.login);
  const nginx = await Nginx.start(port, rig.certificate, locations(new URL(server.url).origin));

  // What oidc-client-ts keeps in a tab that has signed in.
  const expires = Math.floor(Date.now() / 1000) + 86_400;
  const session = {
    name: `oidc.user:${issuer.url}:${CLIENT_ID}`,
    value: JSON.stringify({ access_token: token, profile: {}, expires_at: expires }),
  };
  return {
    name: "Postern",
    pid: server.pid,
    nginx,
    link,
    inbox: "/mail",
    selectors: { rows: ".rows li", folders: ".tree a", frame: ".reader iframe", text: "body" },
    async resumeSession(browser) {
      await browser.addInitScript(({ name, value }) => {
        if (window === top) sessionStorage.setItem(name, value);
      }, session);
    },
    rowOf: (page, { subject }) => page.locator(".rows").getByText(subject, { exact: true }),
    async [Symbol.asyncDispose]() {
      await link[Symbol.asyncDispose]();
      await nginx[Symbol.asyncDispose]();
      await server.stop();
      issuer[Symbol.dispose]();
    },
  };
}

function locations(origin: string): string {
  return `location / {
    proxy_pass ${origin};
    proxy_http_version 1.1;
    proxy_set_header Upgrade $http_upgrade;
    proxy_set_header Connection $connection_upgrade;
  }`;
}
