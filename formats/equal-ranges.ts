import type { Piece } from './format.js';

/** Pieces of equal length, for formats whose readers find their own first record. */
export function equalRanges(size: number, targetBytes: number): Piece[] {
  const count = Math.max(1, Math.ceil(size / targetBytes));
  const edge = (index: number): number => Number((BigInt(size) * BigInt(index)) / BigInt(count));
  return Array.from({ length: count }, (_, index) => ({
    start: edge(index),
    end: edge(index + 1),
  }));
}
