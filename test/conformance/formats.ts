import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { workbook } from '../support/workbook.js';
import { zstdFrame } from '../support/zstd.js';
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
  {
    name: 'Parquet',
    splits: true,
    write(rows) {
      const columnData = [
        { name: 'n', type: 'INT32' as const, data: rows.map(({ n }) => n) },
        { name: 'memo', type: 'STRING' as const, data: rows.map(({ memo }) => memo) },
      ];
      return Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: 7 }));
    },
  },
  { name: 'CSV', splits: true, write: csvOf, damage: (bytes) => Buffer.from(`${bytes}61,"open`) },
  { name: 'gzip', splits: false, write: (rows) => gzipSync(csvOf(rows)) },
  { name: 'zstd', splits: false, write: (rows) => zstdFrame(csvOf(rows)) },
  {
    name: 'xlsx',
    splits: false,
    write: (rows) =>
      workbook({ sheets: { Rows: [['n', 'memo'], ...rows.map(({ n, memo }) => [n, memo])] } }),
  },
  {
    name: 'JSON Lines',
    splits: true,
    write: (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join(''),
  },
  { name: 'a JSON array', splits: false, write: (rows) => JSON.stringify(rows, null, 2) },
];
