import { expect } from 'vitest';
import type { ByteReader } from '../../../core/bytes.js';
import type { ReadOptions } from '../../../core/read-options.js';
import { FIELD_NEEDS_ESCAPE, FIELD_NULL, type Flaw } from '../../../core/records.js';
import type { Piece, PieceReader } from '../../../formats/format.js';
import { readPiece } from '../../../formats/registry.js';

/** Text in which `\xNN` is one byte. */
export const raw = (text: string) => Buffer.from(text, 'latin1');

export function memoryFile(content: string | Buffer, chunkBytes = 256 * 1024): ByteReader {
  const bytes = Buffer.from(content);
  return {
    name: 'test.csv',
    size: bytes.length,
    async *read(start, end) {
      for (let at = start; at < end; at += chunkBytes) {
        yield bytes.subarray(at, Math.min(at + chunkBytes, end));
      }
    },
  };
}

export interface Row {
  line: number;
  raw: string;
  values?: (string | null)[];
  flaw?: Flaw;
}

export async function read(
  file: ByteReader,
  piece: Piece = { start: 0, end: file.size },
  options: ReadOptions = {},
) {
  return collect(readPiece(file, piece, options));
}

export async function collect(reader: PieceReader) {
  const rows: Row[] = [];
  for await (const batch of reader) {
    for (let row = 0; row < batch.rows; row++) {
      const place = { line: batch.lines[row], raw: batch.rawText(row) };
      const flaw = batch.flaws.get(row);
      if (flaw) {
        rows.push({ ...place, flaw });
        continue;
      }
      const values = batch.columns.map((_, column) => {
        const entry = row * batch.columns.length + column;
        if (batch.flags[entry] & FIELD_NULL) return null;
        const text = batch.bytes.toString('utf8', batch.starts[entry], batch.ends[entry]);
        if (/[\\\t\r\n]/.test(text) && !(batch.flags[entry] & FIELD_NEEDS_ESCAPE)) {
          expect.fail(`no escape flag on ${JSON.stringify(text)}`);
        }
        return text;
      });
      rows.push({ ...place, values });
    }
  }
  const summary = reader.summary();
  const warnings = summary.warnings.map(({ message }) => message);
  const codes = summary.warnings.map(({ code }) => code);
  return { ...summary, warnings, codes, names: summary.columns.map(({ name }) => name), rows };
}

/** Reads as the loader does: on a guess first, and again if the guess was wrong. */
export async function readInPieces(file: ByteReader, pieces: Piece[], options: ReadOptions = {}) {
  const total = { rows: [] as Row[], emptyRows: 0, wrongGuesses: 0 };
  let from = { byte: 0, line: 1 };
  for (const piece of pieces) {
    const sure = await read(file, { ...piece, from }, options);
    const guessed = await read(file, piece, options).catch(() => undefined);
    if (guessed?.firstByte === from.byte) {
      const shift = from.line - 1;
      expect({
        ...guessed,
        rows: guessed.rows.map((row) => ({ ...row, line: row.line + shift })),
        next: { ...guessed.next, line: guessed.next.line + shift },
      }).toEqual(sure);
    } else {
      total.wrongGuesses++;
    }
    total.rows = total.rows.concat(sure.rows);
    total.emptyRows += sure.emptyRows;
    from = sure.next;
  }
  expect(from.byte).toBe(file.size);
  return total;
}

export const cutAt = (file: ByteReader, byte: number): Piece[] => [
  { start: 0, end: byte },
  { start: byte, end: file.size },
];
