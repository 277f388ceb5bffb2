// What the site takes of the machine: memory, connections, disk and processor time.

import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";

import type { Child } from "../child.js";
import { residentBytes } from "../memory.js";
import { processorSeconds } from "../processor.js";
import { median } from "../report/compare.js";
import { progress } from "../rig.js";
import type { Office, Person } from "./person.js";
import { peerPorts, pidOf } from "./processes.js";
import { NODE_NAMES, type Site } from "./site.js";

export const MINUTE_MS = 60_000;

export interface NodeMinute {
  /** The median of a sample each second. */
  bytes: number;
  peakBytes: number;
  sockets: number;
  imapConnections: number;
  databaseConnections: number;
}

export interface Minute {
  requests: number;
  nodes: NodeMinute[];
  /** Unknown during the failover. */
  databaseBytes: number | undefined;
}

export async function sampleMinutes(
  office: Office,
  people: Person[],
  start: number,
): Promise<Minute[]> {
  const { site, journal, options } = office;
  const minutes: Minute[] = [];
  for (let minute = 1; minute <= options.minutes; minute++) {
    const [endsAt, before] = [start + minute * MINUTE_MS, journal.answered];
    const samples = NODE_NAMES.map((): number[] => []);
    do {
      await sleep(Math.min(1000, Math.max(0, endsAt - Date.now())));
      for (const [node, server] of site.nodes) samples[node]?.push(residentBytes(pidOf(server)));
    } while (Date.now() < endsAt);
    const requests = journal.answered - before;
    const nodes = samples.map((bytes, node) => ({
      bytes: bytes.length > 0 ? median(bytes) : 0,
      peakBytes: Math.max(0, ...bytes),
      sockets: people.filter(({ feed }) => feed.isOpen && feed.node === node).length,
      ...connections(site, node),
    }));
    minutes.push({
      requests,
      nodes,
      databaseBytes: await databaseBytes(site).catch(() => undefined),
    });
    progress(`minute ${minute}: ${requests} requests, ${journal.incidents.length} failures so far`);
  }
  return minutes;
}

export async function databaseBytes(site: Site): Promise<number> {
  return Number(await site.services.database.value("SELECT pg_database_size(current_database())"));
}

/** Milliseconds so far. A difference holds only if no server was replaced in between. */
export function processorTimes({ nodes, services }: Site): Record<string, number> {
  const sum = (servers: Child[]): number =>
    servers.reduce((total, server) => total + 1000 * processorSeconds(pidOf(server)), 0);
  const { user, system } = process.cpuUsage();
  return {
    "Both nodes": sum([...nodes.values()]),
    "PostgreSQL and its standby": sum(services.database.servers),
    Dovecot: sum([services.store.server]),
    "The load and the relay": (user + system) / 1000,
    Idle: cpus().reduce((total, { times }) => total + times.idle, 0),
  };
}

function connections(
  { nodes, services }: Site,
  node: number,
): Pick<NodeMinute, "imapConnections" | "databaseConnections"> {
  const server = nodes.get(node);
  const ports = server ? peerPorts(pidOf(server)) : [];
  return {
    imapConnections: ports.filter((port) => port === services.store.imapPort).length,
    databaseConnections: ports.filter((port) => services.database.ports.includes(port)).length,
  };
}
