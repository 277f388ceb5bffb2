// The PostgreSQL of scripts/services, and databases of the benchmark's own in it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

import pg from "pg";

import { ROOT } from "./files.js";

const SCRATCH_PREFIX = "postern_bench_run_";

export class Database implements AsyncDisposable {
  private constructor(
    readonly url: string,
    readonly client: pg.Client,
    private readonly afterClose?: () => Promise<unknown>,
  ) {}

  static async connect(url: string, afterClose?: () => Promise<unknown>): Promise<Database> {
    const client = new pg.Client(url);
    await client.connect();
    return new Database(url, client, afterClose);
  }

  async rows<Row extends pg.QueryResultRow>(sql: string, ...values: unknown[]): Promise<Row[]> {
    return (await this.client.query<Row>(sql, values)).rows;
  }

  /** The first column of the first row. */
  async value<T>(sql: string, ...values: unknown[]): Promise<T> {
    const [row] = (await this.client.query<[T]>({ text: sql, values, rowMode: "array" })).rows;
    assert(row, `no row from: ${sql}`);
    return row[0];
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.client.end();
    await this.afterClose?.();
  }
}

export class Cluster implements AsyncDisposable {
  #made = 0;

  private constructor(readonly admin: Database) {}

  static async start(): Promise<Cluster> {
    const services = join(ROOT, "scripts/services");
    execFileSync(services, ["start", "postgres"], { stdio: ["ignore", 2, 2] });
    const url = /POSTERN_DATABASE__URL='(.+)'/.exec(
      execFileSync(services, ["env"], { encoding: "utf8" }),
    )?.[1];
    assert(url, "scripts/services names no database");
    const cluster = new Cluster(await Database.connect(url));
    for (const setting of ["fsync", "synchronous_commit", "full_page_writes"]) {
      assert.equal(
        await cluster.admin.value(`SHOW ${setting}`),
        "on",
        `commits must be durable: ${setting}`,
      );
    }
    // What an interrupted run left behind.
    for (const name of await cluster.named(SCRATCH_PREFIX)) {
      const pid = parseInt(name.slice(SCRATCH_PREFIX.length));
      if (!existsSync(`/proc/${pid}`)) await cluster.drop(name);
    }
    return cluster;
  }

  async named(prefix: string): Promise<string[]> {
    const sql = "SELECT datname FROM pg_database WHERE starts_with(datname, $1)";
    return (await this.admin.rows<{ datname: string }>(sql, prefix)).map((row) => row.datname);
  }

  open(name: string, afterClose?: () => Promise<unknown>): Promise<Database> {
    return Database.connect(new URL(`/${name}`, this.admin.url).href, afterClose);
  }

  /** A copy of `template`. When it is closed it is dropped, unless `keepAs` then gives it a name. */
  async scratch(template: string, keepAs?: () => string | undefined): Promise<Database> {
    const name = `${SCRATCH_PREFIX}${process.pid}_${this.#made++}`;
    // This strategy ends with a checkpoint, so no writing of the copy falls into a round.
    await this.admin.rows(`CREATE DATABASE ${name} TEMPLATE ${template} STRATEGY FILE_COPY`);
    return this.open(name, () => {
      const kept = keepAs?.();
      return kept ? this.admin.rows(`ALTER DATABASE ${name} RENAME TO ${kept}`) : this.drop(name);
    });
  }

  async drop(name: string): Promise<void> {
    await this.admin.rows(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.admin[Symbol.asyncDispose]();
  }
}
