// What /proc tells of a server that is several processes, and ending them all.

import assert from "node:assert/strict";
import { readdirSync, readlinkSync } from "node:fs";

import type { Child } from "../child.js";
import { readProc } from "../memory.js";

/** Linux reports processor time in hundredths of a second. */
const TICK_MS = 10;
const ESTABLISHED = "01";

export function pidOf(child: Child): number {
  child.assertRunning();
  assert(child.pid !== undefined, `${child.name} has not started`);
  return child.pid;
}

/** The process, and then its descendants. */
export function family(pid: number): number[] {
  const children = readProc(`${pid}/task/${pid}/children`).split(" ").filter(Boolean);
  return [pid, ...children.map(Number).flatMap(family)];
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

/** With that of its descendants, also of those that have ended. */
export function processorMs(child: Child): number {
  const ticks = family(pidOf(child)).flatMap((pid) => statusFields(pid).slice(11, 15));
  return TICK_MS * ticks.reduce((sum, field) => sum + Number(field), 0);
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

/** Those after the program's name, which may hold spaces. */
function statusFields(pid: number): string[] {
  return /.*\) (.*)/.exec(readProc(`${pid}/stat`))?.[1]?.split(" ") ?? [];
}
