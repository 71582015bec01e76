import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GapfreeError } from '../../../core/errors.js';
import { cutFile } from '../../../formats/registry.js';
import { cutAt, memoryFile, read, readInPieces } from './support.js';

const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 5 });
const plain = ['a', '7', ' ', '\\', '\t', '\x0b', 'é', '🌲'];
const field = fc.oneof(
  textOf(...plain, 'x"'),
  textOf(...plain, ',', '""', '\n', '\r', '\r\n').map((text) => `"${text}"`),
);
const lineEnd = fc.constantFrom('\n', '\r\n', '\r', '\n\n');

const csvText = fc.integer({ min: 1, max: 3 }).chain((width) => {
  const header = ['a', '"b"', 'c'].slice(0, width).join();
  const row = fc.oneof(
    { weight: 5, arbitrary: fc.array(field, { minLength: width, maxLength: width }) },
    { weight: 1, arbitrary: fc.array(field, { maxLength: 4 }) },
  );
  const rows = fc.array(fc.tuple(lineEnd, row), { maxLength: 5 });
  return fc
    .tuple(fc.constantFrom('', '\uFEFF'), rows, fc.oneof(lineEnd, fc.constant('')))
    .map(
      ([bom, body, last]) => bom + header + body.map(([end, r]) => end + r.join()).join('') + last,
    );
});

/** The values of each row, or undefined for a ragged one. */
function expected(text: string) {
  const [header, ...rows] = parse(text, {
    bom: true,
    relax_quotes: true,
    relax_column_count: true,
    record_delimiter: ['\r\n', '\n', '\r'],
    cast: (value, { quoting }) => (value === '' && !quoting ? null : value),
  });
  return rows
    .filter((row) => row.some((value) => value !== null))
    .map((row) => (row.length === header.length ? row : undefined));
}

test('agrees with csv-parse at every chunk and partition boundary', async () => {
  await fc.assert(
    fc.asyncProperty(csvText, async (text) => {
      const file = memoryFile(text);
      const whole = await read(file);
      expect(whole.rows.map((row) => row.values)).toEqual(expected(text));
      const same = { rows: whole.rows, emptyRows: whole.emptyRows, wrongGuesses: 0 };
      for (let byte = 1; byte < file.size; byte++) {
        expect(await read(memoryFile(text, byte))).toEqual(whole);
        expect(await readInPieces(memoryFile(text, 3), cutAt(file, byte))).toEqual(same);
      }
      expect(await readInPieces(file, await cutFile(file, {}, 1))).toEqual(same);
    }),
    { seed: 1, numRuns: 40 },
  );
}, 60_000);

test('any bytes give rows or a clear error, the same however they arrive', async () => {
  const byte = fc.oneof(fc.constantFrom(...Buffer.from('a1 ;#\\,,""\r\n\n')), fc.nat(255));
  const outcome = (bytes: Buffer, chunkBytes: number) =>
    read(memoryFile(bytes, chunkBytes)).catch((error) => {
      expect(error).toBeInstanceOf(GapfreeError);
      return error.toJSON();
    });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('', 'a,b\n'),
      fc.array(byte, { maxLength: 40, size: 'max' }),
      async (header, body) => {
        const bytes = Buffer.concat([Buffer.from(header), Buffer.from(body)]);
        expect(await outcome(bytes, 1)).toEqual(await outcome(bytes, 100));
      },
    ),
    { seed: 2, numRuns: 400 },
  );
}, 60_000);
