import { existsSync } from "node:fs";
import path from "node:path";
import type { LaunchOptions } from "@playwright/test";

/** The headless shell comes first: it is the same engine, and draws no browser window around each page. */
const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser"];

/** Launches the system's Chromium, so that the tests need no browser download. */
export function systemChromium(names = NAMES): LaunchOptions {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const executablePath = names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
  if (!executablePath) throw new Error(`No chromium on PATH. On Debian: apt-get install ${names[0] ?? ""}`);
  return { executablePath, args: ["--disable-gpu", "--disable-quic"] };
}

/** The headless shell shows no notifications. The whole browser does, but would also call its maker's servers. */
export function wholeChromium(): LaunchOptions {
  const { args = [], ...options } = systemChromium(NAMES.slice(1));
  return { ...options, args: [...args, "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"] };
}
