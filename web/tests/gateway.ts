import { spawn } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";

const web = path.resolve(import.meta.dirname, "..");

/** Runs `postern dev` on fresh sample data for as long as `use` takes, and hands it the origin. */
export async function withGateway(use: (origin: string) => Promise<void>): Promise<void> {
  const binary = path.resolve(web, process.env.GATEWAY_BIN ?? "../target/debug/postern");
  const dataDir = await mkdtemp(path.join(tmpdir(), "postern-web-"));
  const gateway = spawn(binary, ["dev", "--port", "0", "--data-dir", dataDir], {
    // Where a developer runs it, and from where it finds web/node_modules.
    cwd: path.dirname(web),
    env: { ...process.env, POSTERN_LIMITS__REQUESTS_PER_SECOND: "0" },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const closed = new Promise((resolve) => gateway.once("close", resolve));
  let log = "";
  gateway.stderr.setEncoding("utf8").on("data", (text: string) => (log += text));

  const started = new Promise<string>((resolve, reject) => {
    const fail = (reason: string) =>
      reject(new Error(`${binary} ${reason}. Run \`cargo build\`, or set GATEWAY_BIN.\n${log}`));
    createInterface(gateway.stdout).on("line", (line) => {
      const origin = /(http:\/\/127\.0\.0\.1:\d+)\/graphiql/.exec(line)?.[1];
      if (origin) resolve(origin);
    });
    gateway.once("error", (error) => fail(`did not start (${error.message})`));
    gateway.once("close", (status) => fail(`ended with status ${String(status)}`));
    setTimeout(() => fail("printed no address in 30 seconds"), 30_000).unref();
  });

  try {
    await use(await started);
  } finally {
    // Its data is thrown away, so there is no reason to wait for open connections to drain.
    gateway.kill("SIGKILL");
    await closed;
    await rm(dataDir, { recursive: true, force: true });
  }
}
