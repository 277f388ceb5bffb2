import { readFileSync } from "node:fs";

/** A process and its children. */
export function family(pid: number): number[] {
  const children = readProc(`${pid}/task/${pid}/children`).split(" ").filter(Boolean);
  return [pid, ...children.map(Number)];
}

/** Empty for a process that has ended, which its watcher reports with the reason. */
export function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    return "";
  }
}
