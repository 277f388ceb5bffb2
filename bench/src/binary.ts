import { execFileSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join, resolve } from "node:path";

import { ROOT, SCRATCH } from "./files.js";

/** A copy, so that a build during the run cannot change what the later rows measure. */
export function copyBinary(given: string | undefined): string {
  const binary = join(SCRATCH, "postern");
  copyFileSync(given ?? buildRelease(), binary);
  return binary;
}

function buildRelease(): string {
  execFileSync("cargo", ["build", "--release", "--locked"], { cwd: ROOT, stdio: ["ignore", 2, 2] });
  return resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "release/postern");
}
