// A contestant's process: started with a clean environment, watched, and never left behind.

import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { closeSync, openSync, readFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";

import { SCRATCH } from "./files.js";
import { residentBytes } from "./memory.js";

const SAMPLE_MS = 100;
const STOP_MS = 30_000;

const running = new Set<ChildProcess>();
process.on("exit", () => running.forEach((child) => child.kill("SIGKILL")));
// Ending by `exit` runs the handlers that stop the contestants.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}

export class Child implements AsyncDisposable {
  readonly #log = join(SCRATCH, `${randomUUID()}.log`);
  readonly #process: ChildProcess;
  readonly #ended: Promise<void>;
  peakBytes = 0;

  constructor(
    readonly name: string,
    [command, ...args]: [string, ...string[]],
    env: Record<string, string>,
  ) {
    const log = openSync(this.#log, "w");
    this.#process = spawn(command, args, {
      cwd: SCRATCH,
      env: { PATH: process.env.PATH, ...env },
      stdio: ["ignore", log, log],
    });
    closeSync(log);
    running.add(this.#process);
    this.#ended = new Promise((resolve) => {
      const end = (): void => {
        running.delete(this.#process);
        resolve();
      };
      this.#process.on("exit", end).on("error", end);
    });
  }

  get pid(): number | undefined {
    return this.#process.pid;
  }

  output(): string {
    return readFileSync(this.#log, "utf8");
  }

  assertRunning(): void {
    if (!running.has(this.#process))
      throw new Error(`${this.name} ended:\n${this.output().slice(-2000)}`);
  }

  /** Samples the memory only during `work`, so that a waiting contestant costs the others nothing. */
  async watch<T>(work: () => Promise<T>): Promise<T> {
    const sample = (): void => {
      if (this.#process.pid === undefined) return;
      this.peakBytes = Math.max(this.peakBytes, residentBytes(this.#process.pid));
    };
    const timer = setInterval(sample, SAMPLE_MS);
    try {
      return await work();
    } catch (cause) {
      throw new Error(`${this.name} failed. The end of its log:\n${this.output().slice(-2000)}`, {
        cause,
      });
    } finally {
      clearInterval(timer);
      sample();
    }
  }

  async stop(): Promise<void> {
    this.#process.kill("SIGTERM");
    const timer = setTimeout(() => this.#process.kill("SIGKILL"), STOP_MS);
    await this.#ended;
    clearTimeout(timer);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}
