// A PostgreSQL primary and its synchronous standby. This class does the work of a cluster manager.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

import { Child } from "../child.js";
import { family } from "../proc.js";
import { Database } from "../postgres.js";
import { freePort } from "../servers.js";
import { until } from "../wait.js";
import type { Logs } from "./logs.js";
import { pidOf, signalAll } from "./processes.js";

const INSTALLED = "/usr/lib/postgresql";
const PASSWORD = randomUUID();
const PATIENCE_SECONDS = 120;
const IS_ROOT = userInfo().uid === 0;
/** PostgreSQL refuses to run as root. */
const AS_OWNER = IS_ROOT
  ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
  : [];
const SETTINGS = [
  "listen_addresses=127.0.0.1",
  "unix_socket_directories=",
  // So that a new standby finds what was written while it was copied.
  "wal_keep_size=1GB",
  // A killed server would leave its files in /dev/shm.
  "dynamic_shared_memory_type=mmap",
];

const run = promisify(execFile);

export class ReplicatedPostgres implements AsyncDisposable {
  readonly #folder = mkdtempSync(join(tmpdir(), "postern-bench-postgres-"));
  readonly #servers = new Map<number, Child>();
  readonly ports: number[];
  readonly url: string;

  private constructor(
    private primary: number,
    private standby: number,
    private readonly logs: Logs,
  ) {
    this.ports = [primary, standby];
    this.url = urlOf(...this.ports);
    process.on("exit", () => rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 }));
  }

  static async start(logs: Logs): Promise<ReplicatedPostgres> {
    const pair = new ReplicatedPostgres(await freePort(), await freePort(), logs);
    writeFileSync(join(pair.#folder, "password"), PASSWORD);
    if (IS_ROOT) await run("chown", ["-R", "postgres:", pair.#folder]);
    const options = "--username=postern --pwfile=password --auth=scram-sha-256 --locale=C.UTF-8";
    await run("env", pair.#command("initdb", `--pgdata=${pair.primary}`, ...options.split(" ")));
    await pair.#serve(pair.primary);
    await pair.addStandby();
    return pair;
  }

  get servers(): Child[] {
    return [...this.#servers.values()];
  }

  /** The first value that the primary gives. */
  value<T>(sql: string): Promise<T> {
    return valueAt(this.primary, sql);
  }

  /** With each of its processes, as when its machine dies. */
  async killPrimary(): Promise<void> {
    const server = this.#servers.get(this.primary);
    assert(server, "there is no primary");
    signalAll(family(pidOf(server)), "SIGKILL");
    this.#servers.delete(this.primary);
    await server.stop();
  }

  async promote(): Promise<void> {
    assert(await valueAt(this.standby, "SELECT pg_promote()"), "the standby was not promoted");
    [this.primary, this.standby] = [this.standby, this.primary];
  }

  /** A fresh copy of the primary. When this returns, each commit waits for it. */
  async addStandby(): Promise<void> {
    await rm(join(this.#folder, String(this.standby)), { recursive: true, force: true });
    const copy = [`--dbname=${urlOf(this.primary)}`, `--pgdata=${this.standby}`];
    const options = ["--write-recovery-conf", "--checkpoint=fast"];
    await run("env", this.#command("pg_basebackup", ...copy, ...options));
    await this.#serve(this.standby);
    const has = (condition: string) => (): Promise<boolean> =>
      this.value(`SELECT count(*) > 0 FROM pg_stat_replication WHERE ${condition}`);
    await until("the standby to catch up", PATIENCE_SECONDS, has("state = 'streaming'"));
    // Only now, so that the copy lacks this setting and takes writes once it is promoted.
    await using primary = await Database.connect(urlOf(this.primary));
    await primary.rows("ALTER SYSTEM SET synchronous_standby_names = '*'");
    await primary.rows("SELECT pg_reload_conf()");
    await until("a synchronous standby", PATIENCE_SECONDS, has("sync_state = 'sync'"));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const server of this.servers) await server.stop();
  }

  async #serve(port: number): Promise<void> {
    const settings = [...SETTINGS, `port=${port}`].flatMap((setting) => ["-c", setting]);
    const command = this.#command("postgres", "-D", String(port), ...settings);
    const server = this.logs.keep(new Child(`PostgreSQL ${port}`, ["env", ...command], {}));
    this.#servers.set(port, server);
    await until(server.name, PATIENCE_SECONDS, () => {
      server.assertRunning();
      return server.output().includes("ready to accept");
    });
  }

  /** The arguments for `env`. */
  #command(program: string, ...args: string[]): string[] {
    return [`--chdir=${this.#folder}`, ...AS_OWNER, join(newestPrograms(), program), ...args];
  }
}

function newestPrograms(): string {
  assert(existsSync(INSTALLED), "PostgreSQL is missing; run: scripts/services start postgres");
  return join(INSTALLED, String(Math.max(...readdirSync(INSTALLED).map(Number))), "bin");
}

function urlOf(...ports: number[]): string {
  return `postgres://postern:${PASSWORD}@${ports.map((port) => `127.0.0.1:${port}`).join()}/postgres`;
}

async function valueAt<T>(port: number, sql: string): Promise<T> {
  await using database = await Database.connect(urlOf(port));
  // If the server is killed meanwhile, the statement fails too.
  database.client.on("error", () => undefined);
  return await database.value<T>(sql);
}
