import { readFileSync } from "node:fs";

/** A process, and then its descendants. */
export function family(pid: number): number[] {
  const children = readProc(`${pid}/task/${pid}/children`).split(" ").filter(Boolean);
  return [pid, ...children.map(Number).flatMap(family)];
}

/** Those after the program's name, which may hold spaces. */
export function statusFields(pid: number): string[] {
  return /.*\) (.*)/.exec(readProc(`${pid}/stat`))?.[1]?.split(" ") ?? [];
}

/** Empty for a process that has ended, which its watcher reports with the reason. */
export function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    return "";
  }
}
