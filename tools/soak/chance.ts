import { createHash } from 'node:crypto';

/** Random choices that the same seed repeats. */
export class Chance {
  private drawn = 0;

  constructor(private readonly seed: string) {}

  bytes(): Buffer {
    return createHash('sha256').update(`${this.seed} ${this.drawn++}`).digest();
  }

  /** From 0 up to `count`, which is left out. */
  below(count: number): number {
    return this.bytes().readUInt32BE() % count;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }
}
