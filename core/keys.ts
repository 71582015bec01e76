import { GapfreeError } from './errors.js';
import { counted, grouped, quoted } from './text.js';

export interface KeyColumn {
  name: string;
  type: string;
  /** The highest key that the type holds. */
  max: string;
}

/** Both ends are included. */
export interface KeySpan {
  first: bigint;
  last: bigint;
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

/** As in Spark's `monotonically_increasing_id`, each partition has this many keys to itself. */
const sparseStride = 2n ** 33n;

/** The first key of each partition, and the lowest and highest keys if there is any row. */
export function layOutKeys(
  counts: readonly number[],
  first: bigint,
  sparse: boolean,
): { starts: bigint[]; keys: KeySpan | null } {
  const starts = runningOffsets(counts).map(
    (offset, partition) => first + (sparse ? BigInt(partition) * sparseStride : BigInt(offset)),
  );
  const [low, high] = [counts.findIndex(Boolean), counts.findLastIndex(Boolean)];
  const keys =
    low < 0 ? null : { first: starts[low], last: starts[high] + BigInt(counts[high] - 1) };
  return { starts, keys };
}

/** From the lowest key of these to the highest. */
export function spanOf(spans: readonly KeySpan[]): KeySpan | undefined {
  const ends = spans.flatMap(({ first, last }) => [first, last]).sort((a, b) => Number(a - b));
  return ends.length > 0 ? { first: ends[0], last: ends[ends.length - 1] } : undefined;
}

export function assertKeysFit(key: KeyColumn, table: string, last: bigint, rows: number): void {
  if (rows === 0 || last <= BigInt(key.max)) return;
  const widen = `Widen it:\n  ALTER TABLE ${table} ALTER COLUMN ${quoted(key.name)} TYPE bigint;`;
  throw new GapfreeError(
    'KEY_OVERFLOW',
    `${counted(rows, 'row')} would take keys up to ${grouped(last)}, but the key column ` +
      `${quoted(key.name)} is ${key.type}, which ends at ${grouped(key.max)}.`,
    { remedy: BigInt(key.max) < bigintMax ? widen : 'Load into a table with lower keys.' },
  );
}
