import { limits } from '../../core/limits.js';
import { FIELD_NULL, FIELD_QUOTED } from '../../core/records.js';
import type { Dialect } from './dialect.js';
import { type Sample, windowOn } from './sample.js';
import { Scanner } from './scanner.js';

const mostRows = 1000;

/** A row as one dialect reads it. Its text has one character for each byte. */
export interface TrialRow {
  line: number;
  raw: string;
  values: (string | null)[];
  quoted: boolean[];
  /** The fields up to the last one with a value. */
  used: number;
  /** Whether text follows a closing quote. */
  broken: boolean;
  /** Whether an empty row comes just before. */
  afterGap: boolean;
}

/** The first rows of a sample that are not empty, however many fields each has. */
export function tryDialect(sample: Sample, dialect: Dialect, most = mostRows): TrialRow[] {
  const window = windowOn(sample);
  const scanner = new Scanner(dialect, Math.min(limits.columns, window.length) + 1, 1);
  // Slicing one string is several times quicker. A field with escapes lies beyond it, in the spare room.
  const whole = sample.bytes.toString('latin1');
  const text = (start: number, end: number): string =>
    end <= whole.length ? whole.slice(start, end) : window.bytes.toString('latin1', start, end);
  const rows: TrialRow[] = [];
  while (rows.length < most && window.unscanned > 0) {
    scanner.scan(window, window.length);
    if (scanner.rows === 0) break;
    const { fields = scanner.width, strayTextField = -1 } = scanner.misfits[0] ?? {};
    const row: TrialRow = {
      line: scanner.lines[0],
      raw: text(scanner.rowStarts[0], scanner.rowEnds[0]),
      values: [],
      quoted: [],
      used: 0,
      broken: strayTextField >= 0,
      afterGap: scanner.emptyRows > 0,
    };
    for (let field = 0; field < Math.min(fields, scanner.width); field++) {
      const isNull = scanner.flags[field] & FIELD_NULL;
      row.values.push(isNull ? null : text(scanner.starts[field], scanner.ends[field]));
      row.quoted.push(Boolean(scanner.flags[field] & FIELD_QUOTED));
      if (!isNull) row.used = field + 1;
    }
    rows.push(row);
  }
  return rows;
}

/** The number of fields that most rows have. Of two as common, the one seen first. */
export function usualWidth(rows: TrialRow[]): number {
  const counts = new Map<number, number>();
  for (const { values } of rows) counts.set(values.length, (counts.get(values.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
}
