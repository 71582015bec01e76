import type { Row } from './conformance.js';

export interface FormatCase {
  name: string;
  splits: boolean;
  write(rows: Row[]): Promise<Buffer | string> | Buffer | string;
  /** Makes a file unreadable. By default its end is cut off. */
  damage?(bytes: Buffer): Buffer;
}

export function csvOf(rows: Row[]): string {
  const line = ({ n, memo }) => `${n},${memo === null ? '' : `"${memo.replaceAll('"', '""')}"`}\n`;
  return `n,memo\n${rows.map(line).join('')}`;
}

/** Every format has an entry here. */
export const formats: FormatCase[] = [
  { name: 'CSV', splits: true, write: csvOf, damage: (bytes) => Buffer.from(`${bytes}61,"open`) },
];
