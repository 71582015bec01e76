import type { BigIntStats } from 'node:fs';

const millisecond = 1_000_000n;
const second = 1000n * millisecond;

/** The ledger stores this, and indexes the second in it, so its form never changes. */
export function versionOf({ mtimeNs, ctimeNs }: BigIntStats): string {
  return `${mtimeNs}:${ctimeNs}`;
}

function modifiedNs(version: string): string | undefined {
  return /^(-?\d+):-?\d+$/.exec(version)?.[1];
}

/** The second of the last change, as the ledger indexes it. Undefined for a file that is not on disk. */
export function modifiedSecond(version: string): string | undefined {
  return modifiedNs(version)?.slice(0, -9);
}

/** Tools that carry a file's time over may keep only its milliseconds, or only its second. */
export function haveSameTime(version: string, other: string): boolean {
  const [first, next] = [modifiedNs(version), modifiedNs(other)];
  if (first === undefined || next === undefined) return false;
  const [a, b] = [BigInt(first), BigInt(next)];
  if (a % second === 0n || b % second === 0n) return a / second === b / second;
  return a - b < millisecond && b - a < millisecond;
}
