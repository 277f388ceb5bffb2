// A new Chromium with an empty profile.

import { createHash, X509Certificate } from "node:crypto";
import { existsSync, mkdtempSync } from "node:fs";
import { delimiter, join } from "node:path";

import { type BrowserContext, chromium } from "playwright-core";

import { SCRATCH } from "../files.js";
import type { Certificate } from "../watches/certificate.js";

const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser"];

export function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const path = NAMES.flatMap((name) => folders.map((one) => join(one, name))).find(existsSync);
  if (!path) throw new Error("Chromium is missing; on Debian, run: apt-get install chromium");
  return path;
}

export function launch({ cert }: Certificate): Promise<BrowserContext> {
  const key = new X509Certificate(cert).publicKey.export({ type: "spki", format: "der" });
  // Trusted by its key, since Chromium caches nothing from a site whose certificate is in error.
  const trusted = createHash("sha256").update(key).digest("base64");
  return chromium.launchPersistentContext(mkdtempSync(join(SCRATCH, "profile-")), {
    executablePath: findChromium(),
    args: [
      "--disable-gpu",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      `--ignore-certificate-errors-spki-list=${trusted}`,
    ],
    viewport: { width: 1440, height: 900 },
    locale: "en-US",
  });
}
