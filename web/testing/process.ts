import { execFile, spawn } from "node:child_process";
import path from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";

const web = path.resolve(import.meta.dirname, "..");
const binary = path.resolve(web, process.env.GATEWAY_BIN ?? "../target/debug/postern");

export interface Postern {
  origin: string;
  /** Resolves once the process has ended. SIGKILL does not wait for open connections to drain. */
  stop(signal?: NodeJS.Signals): Promise<void>;
}

function inherited(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("POSTERN_")));
}

/** Runs a command that ends by itself, and returns what it printed. */
export function runPostern(...args: string[]): Promise<string> {
  return runPosternWith({}, ...args);
}

export async function runPosternWith(variables: Record<string, string>, ...args: string[]): Promise<string> {
  const { stdout } = await promisify(execFile)(binary, args, { env: { ...inherited(), ...variables } });
  return stdout.trim();
}

/** Resolves once the server listens. `settings` are its only `POSTERN_` variables. */
export async function startPostern(args: string[], settings: Record<string, string>): Promise<Postern> {
  const child = spawn(binary, args, {
    // Where a developer runs it, and from where `dev` finds web/node_modules.
    cwd: path.dirname(web),
    env: { ...inherited(), POSTERN_LIMITS__REQUESTS_PER_SECOND: "0", ...settings },
    stdio: ["ignore", "ignore", "pipe"],
  });
  const closed = new Promise((resolve) => child.once("close", resolve));
  async function stop(signal: NodeJS.Signals = "SIGKILL") {
    child.kill(signal);
    await closed;
  }

  const listening = new Promise<string>((resolve, reject) => {
    let log = "";
    const fail = (reason: string) => reject(new Error(`${binary} ${reason}\n${log}`));
    createInterface(child.stderr).on("line", (line) => {
      log += `${line}\n`;
      const address = /listening on (127\.0\.0\.1:\d+)/.exec(line)?.[1];
      if (address) resolve(`http://${address}`);
    });
    child.once("error", (error) =>
      fail(`did not start (${error.message}). Run \`cargo build\`, or set GATEWAY_BIN.`),
    );
    child.once("close", (status) => fail(`ended with status ${String(status)}.`));
    setTimeout(() => fail("logged no address in 60 seconds."), 60_000).unref();
  });

  try {
    return { origin: await listening, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
