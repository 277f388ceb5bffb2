// Processor time, which drifts less than a rate does on a shared machine.

import { readFileSync } from "node:fs";

import { family, statusFields } from "./proc.js";

/** The unit of /proc on every Linux. */
const TICK_SECONDS = 0.01;

/** In microseconds for each piece of work. */
export interface Cost {
  server: number;
  /** With the database or the mail server, and the load. */
  machine: number;
}

/** With that of its descendants, also of those that have ended. */
export function processorSeconds(pid: number): number {
  const ticks = family(pid).flatMap((member) => statusFields(member).slice(11, 15));
  return TICK_SECONDS * ticks.reduce((sum, field) => sum + Number(field), 0);
}

/** What all processors have spent on work. Time that the hypervisor took is left out. */
export function machineSeconds(): number {
  const fields = readFileSync("/proc/stat", "utf8").split(/\s+/, 8).map(Number);
  const [, user = 0, nice = 0, system = 0, , , interrupts = 0, soft = 0] = fields;
  return TICK_SECONDS * (user + nice + system + interrupts + soft);
}

/** Starts to count. The result gives the cost so far, for so many pieces of work. */
export function meter(pid: number | undefined): (count: number) => Cost {
  const read = (): Cost => ({
    server: pid === undefined ? 0 : processorSeconds(pid),
    machine: machineSeconds(),
  });
  const before = read();
  return (count) => {
    const now = read();
    const each = (key: keyof Cost): number => (1e6 * (now[key] - before[key])) / count;
    return { server: each("server"), machine: each("machine") };
  };
}
