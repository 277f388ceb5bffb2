import { existsSync } from "node:fs";
import path from "node:path";
import type { LaunchOptions } from "@playwright/test";

/** Launches the system's Chromium, so that the tests need no browser download. */
export function systemChromium(): LaunchOptions {
  const executablePath = (process.env.PATH ?? "")
    .split(path.delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => path.join(folder, name)))
    .find((candidate) => existsSync(candidate));
  if (!executablePath) throw new Error("No chromium on PATH. On Debian: apt-get install chromium");
  return { executablePath, args: ["--disable-gpu", "--disable-quic"] };
}
