// Starting the two GraphQL servers, and asking them things outside the timed rounds.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";

import { Child } from "./child.js";
import { BENCH, SCRATCH } from "./files.js";
import { AUDIENCE } from "./issuer.js";
import type { Database } from "./postgres.js";
import type { Rig } from "./rig.js";
import { until } from "./wait.js";

type Settings = Record<string, string>;

/** The same in every run, as Postern refuses to start on seeded secrets that it cannot open. */
const SECRET_KEY = createHash("sha256").update("benchmark").digest("base64");
const PATIENCE_SECONDS = 60;
export const CACHE_OFF = { POSTERN_CACHE__REPLY_BYTES: "0" };

export class Server extends Child {
  readonly url: string;

  constructor(name: string, command: [string, ...string[]], env: Settings, port: number) {
    super(name, command, env);
    this.url = `http://127.0.0.1:${port}/graphql`;
  }

  async ready(): Promise<this> {
    await until(this.name, PATIENCE_SECONDS, async () => {
      this.assertRunning();
      return (await fetch(new URL("/readyz", this.url)).catch(() => undefined))?.ok ?? false;
    });
    return this;
  }

  async post(token: string, query: string, variables: object = {}): Promise<string> {
    const response = await fetch(this.url, {
      method: "POST",
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      body: JSON.stringify({ query, variables }),
      signal: AbortSignal.timeout(PATIENCE_SECONDS * 1000),
    });
    return response.text();
  }

  /** The reply's data, which must have come with no error of either kind. */
  async ask<Data>(token: string, query: string, variables: object = {}): Promise<Data> {
    const text = await this.post(token, query, variables);
    const { data, errors } = JSON.parse(text) as { data?: Data; errors?: unknown };
    assert(
      data && !errors && !text.includes('"userErrors":[{'),
      `${this.name} answered ${text.slice(0, 500)}`,
    );
    return data;
  }
}

export function posternSettings(rig: Pick<Rig, "issuer">, database: { url: string }): Settings {
  return {
    POSTERN_DATABASE__URL: database.url,
    POSTERN_SECRET_KEYS: SECRET_KEY,
    POSTERN_KEYCLOAK__ISSUER: rig.issuer.url,
    POSTERN_KEYCLOAK__AUDIENCE: AUDIENCE,
    POSTERN_MAIL__DOMAIN: "example.org",
    // The seeded mail accounts are made up.
    POSTERN_MAIL__CHECK_INTERVAL: "0s",
    POSTERN_LIMITS__REQUESTS_PER_SECOND: "0",
    POSTERN_LOG__LEVEL: "warn",
  };
}

/** Runs a command to its end. */
export function runPostern(rig: Rig, database: { url: string }, command: string[]): void {
  execFileSync(rig.binary, command, {
    cwd: SCRATCH,
    env: posternSettings(rig, database),
    stdio: ["ignore", "ignore", 2],
  });
}

export async function startPostern(
  rig: Pick<Rig, "binary" | "issuer">,
  database: { url: string },
  name = "Postern",
  settings: Settings = {},
): Promise<Server> {
  const port = await freePort();
  const env = {
    ...posternSettings(rig, database),
    POSTERN_LISTEN: `127.0.0.1:${port}`,
    ...settings,
  };
  return new Server(name, [rig.binary, "serve"], env, port).ready();
}

export async function startMercurius(rig: Rig, database: Database): Promise<Server> {
  const port = await freePort();
  const env = {
    NODE_ENV: "production",
    DATABASE_URL: database.url,
    ISSUER: rig.issuer.url,
    AUDIENCE,
    PORT: String(port),
  };
  return new Server(
    "Mercurius",
    [process.execPath, join(BENCH, "dist/peers/mercurius/main.js")],
    env,
    port,
  ).ready();
}

export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}
