// Postern holds back on a copy of its database, until it is told that the copy is the site's own.

import { execFileSync } from "node:child_process";

import { SCRATCH } from "../files.js";
import type { Database } from "../postgres.js";
import type { Rig } from "../rig.js";
import { posternSettings } from "../servers.js";

export function adopt(rig: Rig, database: { url: string }): void {
  execFileSync(rig.binary, ["restored", "--moved", "--take-files"], {
    cwd: SCRATCH,
    env: posternSettings(rig, database),
    stdio: ["ignore", "ignore", 2],
  });
}

export async function copyOf(rig: Rig, template: string): Promise<Database> {
  const database = await rig.cluster.scratch(template);
  adopt(rig, database);
  return database;
}
