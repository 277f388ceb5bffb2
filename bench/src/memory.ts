import { readFileSync, writeFileSync } from "node:fs";

/**
 * The RSS of a process and its children, with the program's own file counted once.
 *
 * A plain sum would charge Node's binary once for each worker. PSS would split it with this
 * harness, and Postern's among the Posterns that wait for their round.
 */
export function residentBytes(pid: number): number {
  const children = readProc(`${pid}/task/${pid}/children`).split(" ").filter(Boolean);
  let own = 0;
  let mapped = 0;
  for (const member of [pid, ...children]) {
    const status = readProc(`${member}/status`);
    own += kibibytes(status, "RssAnon") + kibibytes(status, "RssShmem");
    mapped = Math.max(mapped, kibibytes(status, "RssFile"));
  }
  return (own + mapped) * 1024;
}

/** How far a process's RSS rose during `work`. The kernel keeps the peak, so no spike is missed. */
export async function growthBytes(pid: number, work: () => Promise<void>): Promise<number> {
  const peak = (): number => kibibytes(readProc(`${pid}/status`), "VmHWM") * 1024;
  // 5 sets the peak back to the present RSS.
  writeFileSync(`/proc/${pid}/clear_refs`, "5");
  const before = peak();
  await work();
  return Math.max(0, peak() - before);
}

function kibibytes(status: string, field: string): number {
  return Number(new RegExp(`^${field}:\\s+(\\d+)`, "m").exec(status)?.[1] ?? 0);
}

/** Empty for a process that has ended, which its watcher reports with the reason. */
export function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    return "";
  }
}
