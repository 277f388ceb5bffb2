import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { availableParallelism, cpus, release, totalmem, type } from "node:os";
import { join } from "node:path";

import { BENCH } from "../files.js";
import type { Rig } from "../rig.js";

export interface Setting {
  machine: string;
  versions: string[];
}

const PACKAGES = ["mercurius", "fastify", "graphql-jit", "pg", "graphile-worker"];

export async function describeSetting({ binary, cluster }: Rig): Promise<Setting> {
  const show = (name: string): Promise<string> => cluster.admin.value(`SHOW ${name}`);
  return {
    machine: describeMachine(),
    versions: [
      execFileSync(binary, ["--version"], { encoding: "utf8" }).trim(),
      `PostgreSQL ${(await show("server_version")).replace(/ .*/, "")} with ${await show("shared_buffers")} of shared buffers`,
      `Node ${process.versions.node}`,
      ...PACKAGES.map((name) => `${name} ${installed(name)}`),
      // It has no way to print its version and succeed.
      `wrk ${/\d+\.\d+\.\d+/.exec(spawnSync("wrk", ["--version"], { encoding: "utf8" }).stdout)?.[0] ?? "unknown"}`,
    ],
  };
}

export function describeMachine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${availableParallelism()} cores of ${cpus()[0]?.model ?? "an unknown CPU"}, ${memory}, ${type()} ${release()}`;
}

export function installed(name: string): string {
  const manifest = readFileSync(join(BENCH, "node_modules", name, "package.json"), "utf8");
  return (JSON.parse(manifest) as { version: string }).version;
}
