// Builds the app once for a whole run. Each test's gateway serves it from there.

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { buildApp } from "./vite";

/** Only React's development build logs its warnings, and runs effects twice under StrictMode. */
const MODES = ["production", "development"] as const;

export function builtApp(mode: (typeof MODES)[number]): string {
  return path.join(process.env.APP_BUILDS ?? "", mode);
}

/** Playwright's global set-up. Its workers inherit the variable that names the folder. */
export default async function buildAll(): Promise<() => Promise<void>> {
  const folder = await mkdtemp(path.join(tmpdir(), "postern-builds-"));
  process.env.APP_BUILDS = folder;
  for (const mode of MODES) await buildApp(builtApp(mode), mode);
  return () => rm(folder, { recursive: true, force: true });
}
