// Empty databases of the three kinds that Roundcube runs on.

import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { withDatabase } from "../postgres";

/** Keeps a database for as long as `use` takes, and hands it the value for Roundcube's `db_dsnw`. */
export type WithDatabase = (use: (dsn: string) => Promise<void>) => Promise<void>;

export const withSqlite: WithDatabase = async (use) => {
  const folder = await mkdtemp(path.join(tmpdir(), "roundcube-db-"));
  try {
    await use(`sqlite:///${folder}/roundcube.db?mode=0640`);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
};

export const withPostgres: WithDatabase = (use) => withDatabase((url) => use(url.replace("postgres:", "pgsql:")));

/** Through PHP, which has a driver for each. `source` is written as its PDO takes it. */
export async function runSql(source: string, statements: string): Promise<void> {
  const run = '(new PDO($argv[1], "postern", "postern"))->exec($argv[2]);';
  try {
    await promisify(execFile)("php", ["-r", run, "--", source, statements]);
  } catch (cause) {
    throw new Error(`${source} failed. Run \`scripts/services start\` and \`scripts/install-roundcube\`.`, { cause });
  }
}

const mariadb = (statement: string): Promise<void> => runSql("mysql:host=127.0.0.1;port=13306", statement);

export const withMariadb: WithDatabase = async (use) => {
  const name = `roundcube_${randomBytes(8).toString("hex")}`;
  await mariadb(`CREATE DATABASE ${name}`);
  try {
    await use(`mysql://postern:postern@127.0.0.1:13306/${name}`);
  } finally {
    await mariadb(`DROP DATABASE ${name}`);
  }
};
