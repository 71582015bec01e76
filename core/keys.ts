import { GapfreeError } from './errors.js';
import { counted, grouped, quoted } from './text.js';

export interface KeyColumn {
  name: string;
  type: string;
  /** The highest key that the type holds. */
  max: string;
}

export const bigintMax = 2n ** 63n - 1n;

/** The highest key of a type, or undefined if the type cannot hold keys. */
export function highestKeyOfType(baseType: string): bigint | undefined {
  if (baseType === 'smallint') return 2n ** 15n - 1n;
  if (baseType === 'integer') return 2n ** 31n - 1n;
  if (baseType === 'bigint') return bigintMax;
  const digits = /^numeric\((\d+),0\)$/.exec(baseType)?.[1];
  if (digits === undefined) return undefined;
  return Number(digits) > 18 ? bigintMax : 10n ** BigInt(digits) - 1n;
}

/** One above the table's highest key, or `start` if that is higher. */
export function firstKeyAfter(highest: bigint | null, start: bigint): bigint {
  return highest === null || highest < start ? start : highest + 1n;
}

/** Where each partition begins, given how many rows each has. */
export function runningOffsets(counts: readonly number[]): number[] {
  let next = 0;
  return counts.map((count) => {
    next += count;
    return next - count;
  });
}

export function sum(counts: readonly number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}

export function assertKeysFit(key: KeyColumn, table: string, first: bigint, rows: number): void {
  const last = first + BigInt(rows) - 1n;
  if (rows === 0 || last <= BigInt(key.max)) return;
  const widen = `Widen it:\n  ALTER TABLE ${table} ALTER COLUMN ${quoted(key.name)} TYPE bigint;`;
  throw new GapfreeError(
    'KEY_OVERFLOW',
    `${counted(rows, 'row')} would take keys up to ${grouped(last)}, but the key column ` +
      `${quoted(key.name)} is ${key.type}, which ends at ${grouped(key.max)}.`,
    { remedy: BigInt(key.max) < bigintMax ? widen : 'Load into a table with lower keys.' },
  );
}
