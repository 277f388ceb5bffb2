import { existsSync } from "node:fs";
import path from "node:path";
import type { LaunchOptions } from "@playwright/test";

/** The headless shell comes first: it is the same engine, and draws no browser window around each page. */
const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser"];

/** Launches the system's Chromium, so that the tests need no browser download. */
export function systemChromium(): LaunchOptions {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const executablePath = NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
  if (!executablePath) throw new Error("No chromium on PATH. On Debian: apt-get install chromium-headless-shell");
  return { executablePath, args: ["--disable-gpu", "--disable-quic"] };
}
