import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { startPostern, type Postern } from "./process";

/** Runs `postern dev` on fresh sample data for as long as `use` takes, and hands it the origin and the data folder. */
export async function withGateway(
  use: (origin: string, dataDir: string) => Promise<void>,
  settings: Record<string, string> = {},
): Promise<void> {
  const dataDir = await mkdtemp(path.join(tmpdir(), "postern-web-"));
  let gateway: Postern | undefined;
  try {
    gateway = await startPostern(["dev", "--port", "0", "--data-dir", dataDir], settings);
    await use(gateway.origin, dataDir);
  } finally {
    await gateway?.stop();
    await rm(dataDir, { recursive: true, force: true });
  }
}
