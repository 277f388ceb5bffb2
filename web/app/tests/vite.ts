// Runs Vite as a developer would, in processes of its own, since it sets NODE_ENV for the whole of one.
// Vite refuses to run a command twice at once in a project, so only one test may use each.

import { execFile, spawn } from "node:child_process";
import path from "node:path";
import { createInterface } from "node:readline";
import { promisify, stripVTControlCharacters } from "node:util";

const web = path.resolve(import.meta.dirname, "../..");
const vite = path.join(web, "node_modules/vite/bin/vite.js");

export interface Served {
  origin: string;
  stop: () => Promise<void>;
}

export async function buildApp(outDir: string, mode: string): Promise<void> {
  const args = [vite, "build", "--outDir", outDir];
  const env = { ...process.env, NODE_ENV: mode };
  await promisify(execFile)(process.execPath, args, { cwd: path.join(web, "app"), env });
}

/** Runs `vite dev` or `vite preview` on a free port. */
export async function serveApp(args: string[], variables: Record<string, string> = {}): Promise<Served> {
  const child = spawn(process.execPath, [vite, ...args, "--port", "0"], {
    cwd: path.join(web, "app"),
    env: { ...process.env, ...variables },
    stdio: ["pipe", "pipe", "inherit"],
  });
  const closed = new Promise((resolve) => child.once("close", resolve));
  const origin = await new Promise<string>((resolve, reject) => {
    createInterface(child.stdout).on("line", (line) => {
      const address = /http:\/\/127\.0\.0\.1:\d+/.exec(stripVTControlCharacters(line))?.[0];
      if (address) resolve(address);
    });
    void closed.then(() => reject(new Error("Vite ended before it listened.")));
  });
  async function stop() {
    child.kill("SIGKILL");
    await closed;
  }
  return { origin, stop };
}
