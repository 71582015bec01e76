/** What has happened so far. */
export class Tally {
  readonly outcomes: string[] = [];
  readonly faults: string[] = [];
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
      `Audited: ${this.tables} tables, ${this.rows} rows, ${this.reads} reads, ` +
        `${this.outsideWrites} writes beside the loads`,
      `Violations: ${this.violations.size}`,
      ...[...this.violations].map((text) => `  ${text}`),
    ];
  }
}

function byName(names: string[]): string[] {
  return [...new Set(names)]
    .sort()
    .map((name) => `${String(names.filter((n) => n === name).length).padStart(7)}  ${name}`);
}
