// Postern holds back on a copy of its database, until it is told that the copy is the site's own.

import type { Database } from "../postgres.js";
import type { Rig } from "../rig.js";
import { runPostern } from "../servers.js";

export function adopt(rig: Rig, database: { url: string }): void {
  runPostern(rig, database, ["restored", "--moved", "--take-files"]);
}

export async function copyOf(rig: Rig, template: string): Promise<Database> {
  const database = await rig.cluster.scratch(template);
  adopt(rig, database);
  return database;
}
