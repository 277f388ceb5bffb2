// The servers' logs outlast the run, however it ends.

import { appendFileSync, mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import type { Child } from "../child.js";

export class Logs {
  readonly #folder = mkdtempSync(join(tmpdir(), "postern-day-"));
  readonly #children: Child[] = [];

  constructor() {
    // Before the handler that removes the originals.
    process.prependListener("exit", () => {
      for (const child of this.#children) this.write(`${child.name}.log`, child.output());
      console.error(`The logs are in ${this.#folder}`);
    });
  }

  keep<Kept extends Child>(child: Kept): Kept {
    this.#children.push(child);
    return child;
  }

  write(name: string, text: string): void {
    appendFileSync(join(this.#folder, name.toLowerCase().replaceAll(" ", "-")), text);
  }
}
