import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { promisify } from "node:util";

const server = "postgres://postern:postern@127.0.0.1:15432";

/** Returns the rows, one a line. */
export async function psql(statement: string, url = `${server}/postern`): Promise<string> {
  try {
    return (await promisify(execFile)("psql", ["--no-psqlrc", "-At", "--command", statement, url])).stdout;
  } catch (cause) {
    throw new Error(`PostgreSQL did not run "${statement}". Run \`scripts/services start\`.`, { cause });
  }
}

/** Keeps an empty database for as long as `use` takes, and hands it the URL. */
export async function withDatabase(use: (url: string) => Promise<void>): Promise<void> {
  const name = `web_${randomBytes(8).toString("hex")}`;
  await psql(`CREATE DATABASE ${name}`);
  try {
    await use(`${server}/${name}`);
  } finally {
    // The server may not have noticed yet that a killed node's connections are dead.
    await psql(`DROP DATABASE ${name} WITH (FORCE)`);
  }
}
