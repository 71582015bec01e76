/** What has happened so far. */
export class Tally {
  readonly outcomes: string[] = [];
  readonly faults: string[] = [];
  /** From each kill of a worker until its load had been taken up again. */
  readonly resumeMs: number[] = [];
  readonly violations = new Set<string>();
  tables = 0;
  rows = 0;
  reads = 0;
  outsideWrites = 0;

  violation = (text: string): void => {
    if (!this.violations.has(text)) console.error(`VIOLATION ${text}`);
    this.violations.add(text);
  };

  summary(): string[] {
    return [
      `Loads: ${this.outcomes.length}`,
      ...byName(this.outcomes),
      `Faults fired: ${this.faults.length}`,
      ...byName(this.faults),
      ...this.resumption(),
      `Audited: ${this.tables} tables, ${this.rows} rows, ${this.reads} reads, ` +
        `${this.outsideWrites} writes beside the loads`,
      `Violations: ${this.violations.size}`,
      ...[...this.violations].map((text) => `  ${text}`),
    ];
  }

  private resumption(): string[] {
    const seconds = this.resumeMs.toSorted((a, b) => a - b).map((ms) => (ms / 1000).toFixed(1));
    if (seconds.length === 0) return [];
    const [median, longest] = [seconds[seconds.length >> 1], seconds.at(-1)];
    return [
      `Resumed after a worker's death: median ${median} s, longest ${longest} s, of ${seconds.length}`,
    ];
  }
}

function byName(names: string[]): string[] {
  return [...new Set(names)]
    .sort()
    .map((name) => `${String(names.filter((n) => n === name).length).padStart(7)}  ${name}`);
}
