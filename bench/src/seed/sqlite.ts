// A SQLite database in which every user has the usual drafts, made through the API.

import { copyFileSync, existsSync, renameSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { SCRATCH } from "../files.js";
import { progress, type Rig } from "../rig.js";
import { startPostern } from "../servers.js";
import { EVERYONE } from "../users.js";
import { adopt } from "./copies.js";
import { addDrafts } from "./drafts.js";
import { USUAL } from "./templates.js";

const AT_ONCE = 8;

export function sqliteFile(name: string): { path: string; url: string } {
  const path = join(SCRATCH, `${name}.db`);
  return { path, url: `sqlite://${path}` };
}

/** A fresh copy. The original is kept for as long as PostgreSQL's `template` keeps its name. */
export async function seededSqlite(rig: Rig, template: string): Promise<{ url: string }> {
  const [file, kept] = [sqliteFile("usual"), join(tmpdir(), `${template}.db`)];
  if (!existsSync(kept)) {
    progress("seeding SQLite");
    await using server = await startPostern(rig, file, "Postern, seeding");
    const users = EVERYONE.values();
    const seed = async (): Promise<void> => {
      for (const user of users) await addDrafts(server, rig.issuer.token(user), USUAL.drafts);
    };
    await Promise.all(Array.from({ length: AT_ONCE }, seed));
    await server.stop();
    renameSync(file.path, kept);
  }
  copyFileSync(kept, file.path);
  adopt(rig, file);
  return file;
}
