// Where things are. Paths count from the compiled file, in bench/dist/src.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const BENCH = join(import.meta.dirname, "../..");
export const ROOT = join(BENCH, "..");

const document = (name: string): string =>
  readFileSync(join(BENCH, `documents/${name}.graphql`), "utf8");

export const HOME = document("home");
export const HOME_VARIABLES = { drafts: 20, notifications: 10 };
export const HOME_BODY = JSON.stringify({
  operationName: "Home",
  variables: HOME_VARIABLES,
  query: HOME,
});
export const SAVE = document("save");
export const SEARCH = document("search");

export const SCRATCH = mkdtempSync(join(tmpdir(), "postern-bench-"));
process.on("exit", () => rmSync(SCRATCH, { recursive: true, force: true }));
