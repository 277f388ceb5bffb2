import { createHash } from "node:crypto";

/** A stream of choices that depends on its seed alone. */
export class Random {
  private block = Buffer.alloc(0);
  private blocks = 0;

  constructor(private readonly seed: string) {}

  /** From 0 up to, but without, `bound`. */
  below(bound: number): number {
    if (this.block.length === 0) this.block = createHash("sha512").update(`${this.seed}/${this.blocks++}`).digest();
    const number = this.block.readUInt32BE();
    this.block = this.block.subarray(4);
    return number % bound;
  }

  percent(chance: number): boolean {
    return this.below(100) < chance;
  }

  pick<T>(options: readonly T[]): T {
    return options[this.below(options.length)] as T;
  }

  several<T>(least: number, most: number, make: () => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }

  shuffled<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.flatMap(() => left.splice(this.below(left.length), 1));
  }
}
