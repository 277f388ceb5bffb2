import type { Issuer } from "./issuer.js";
import type { Options } from "./options.js";
import type { Cluster } from "./postgres.js";

/** What every row is measured with. */
export interface Rig {
  options: Options;
  binary: string;
  cluster: Cluster;
  issuer: Issuer;
}

/** Standard output is kept for the table. */
export function progress(text: string): void {
  console.error(`[${String(Math.round(process.uptime())).padStart(3)} s] ${text}`);
}
