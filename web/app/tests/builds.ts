// Builds the app once for a whole run, and serves it with a test's own values.

import { once } from "node:events";
import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";
import { buildApp, type Served } from "./vite";

/** Only React's development build logs its warnings, and runs effects twice under StrictMode. */
const MODES = ["production", "development"] as const;

const TYPES: Partial<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** Playwright's global set-up. Its workers inherit the variable that names the folder. */
export default async function buildAll(): Promise<() => Promise<void>> {
  const folder = await mkdtemp(path.join(tmpdir(), "postern-builds-"));
  process.env.APP_BUILDS = folder;
  for (const mode of MODES) await buildApp(path.join(folder, mode), mode);
  return () => rm(folder, { recursive: true, force: true });
}

/** `variables` is read at each request, so a gateway that needs the app's address can be named later. */
export async function serveBuild(mode: (typeof MODES)[number], variables: object): Promise<Served> {
  const folder = path.join(process.env.APP_BUILDS ?? "", mode);
  const files = new Map<string, string>();
  for (const name of await readdir(folder, { recursive: true })) {
    if (TYPES[path.extname(name)]) files.set(`/${name}`, await readFile(path.join(folder, name), "utf8"));
  }

  const server = createServer(({ url = "" }, response) => {
    if (url === "/webmail.json") return void response.end(JSON.stringify(variables));
    const name = files.has(url) ? url : "/index.html";
    response.writeHead(200, {
      "Content-Type": TYPES[path.extname(name)],
      "Cache-Control": name.startsWith("/assets/") ? "max-age=3600" : "no-cache",
    });
    response.end(files.get(name));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  async function stop() {
    const closed = once(server.close(), "close");
    server.closeAllConnections();
    await closed;
  }
  return { origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, stop };
}

export function builtApp(mode: (typeof MODES)[number]): string {
  return path.join(process.env.APP_BUILDS ?? "", mode);
}
