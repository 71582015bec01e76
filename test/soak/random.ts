import { createHash } from 'node:crypto';

/** A stream of choices that depends on its labels alone, so one table's never shifts another's. */
export class Random {
  private drawn = 0;

  constructor(private readonly label: string) {}

  fraction(): number {
    const hash = createHash('sha256')
      .update(`${this.label}/${this.drawn++}`)
      .digest();
    return hash.readUInt32BE() / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** Both ends included. */
  int(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1));
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.int(0, choices.length - 1)];
  }

  weighted<T extends { weight: number }>(choices: readonly T[]): T {
    let left = this.fraction() * choices.reduce((sum, { weight }) => sum + weight, 0);
    for (const choice of choices) {
      left -= choice.weight;
      if (left < 0) return choice;
    }
    return choices[0];
  }
}
