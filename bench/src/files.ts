// Where things are. Paths count from the compiled file, in bench/dist/src.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const BENCH = join(import.meta.dirname, "../..");
export const ROOT = join(BENCH, "..");

export const HOME = readFileSync(join(BENCH, "documents/home.graphql"), "utf8");
export const SAVE = readFileSync(join(BENCH, "documents/save.graphql"), "utf8");

export const SCRATCH = mkdtempSync(join(tmpdir(), "postern-bench-"));
process.on("exit", () => rmSync(SCRATCH, { recursive: true, force: true }));
