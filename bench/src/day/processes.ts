// What /proc tells of a server that is several processes, and ending them all.

import assert from "node:assert/strict";
import { readdirSync, readlinkSync } from "node:fs";

import type { Child } from "../child.js";
import { readProc, statusFields } from "../proc.js";

const ESTABLISHED = "01";

export function pidOf(child: Child): number {
  child.assertRunning();
  assert(child.pid !== undefined, `${child.name} has not started`);
  return child.pid;
}

export function isRunning(pid: number): boolean {
  return !["Z", undefined].includes(statusFields(pid)[0]);
}

export function signalAll(pids: number[], signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
  }
}

/** For each connection that the process holds, the port at its other end. */
export function peerPorts(pid: number): number[] {
  const open = new Set(readdirSync(`/proc/${pid}/fd`).map((fd) => target(`/proc/${pid}/fd/${fd}`)));
  return readProc("net/tcp")
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .filter((fields) => fields[3] === ESTABLISHED && open.has(`socket:[${fields[9] ?? ""}]`))
    .map((fields) => parseInt(fields[2]?.split(":")[1] ?? "", 16));
}

function target(link: string): string {
  try {
    return readlinkSync(link);
  } catch {
    return "closed meanwhile";
  }
}
