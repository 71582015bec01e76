import fc from 'fast-check';
import { expect, test } from 'vitest';
import { limits } from '../../../core/limits.js';
import {
  linesOf,
  resultHeader,
  resultLine,
  valuesOf,
} from '../../../formats/query-result/lines.js';
import { countPiece, cutFile } from '../../../formats/registry.js';
import { memoryFile, read } from './support.js';

const columns = ['a', 'b\n"'].map((name) => ({ name, type: 'text' }));
const resultFile = (text, chunkBytes?) => ({
  ...memoryFile(text, chunkBytes),
  format: 'queryResult',
});
const written = (rows) => resultHeader(columns) + rows.map(resultLine).join('');

const value = fc.option(fc.string({ unit: fc.constantFrom(...'\\\t\n\r\b"Nn.ż ') }), { freq: 4 });
const someRows = fc.array(fc.tuple(value, value));
const bytes = fc.integer({ min: 1, max: 80 });

test('pieces of any size give each row once, and count as they read', () =>
  fc.assert(
    fc.asyncProperty(someRows, bytes, bytes, async (given, pieceBytes, chunkBytes) => {
      const file = resultFile(written(given), chunkBytes);
      const found = [];
      let next = 0;
      for (const piece of await cutFile(file, {}, pieceBytes)) {
        const { rows, ...summary } = await read(file, { ...piece, recordsBefore: found.length });
        const counted = await countPiece(file, piece, {});
        expect(counted).toMatchObject({ records: rows.length, firstByte: next, columns });
        expect(summary).toMatchObject({ firstByte: next, next: counted.next });
        next = counted.next.byte;
        found.push(...rows);
      }
      expect(next).toBe(file.size);
      expect(found).toMatchObject(given.map((values, at) => ({ line: at + 1, values })));
    }),
  ));

test('lines give their values back', () =>
  fc.assert(
    fc.asyncProperty(someRows, bytes, async (given, chunkBytes) => {
      const file = memoryFile(given.map(resultLine).join(''), chunkBytes);
      const found = [];
      for await (const lines of linesOf(file.read(0, file.size))) found.push(...lines);
      expect(found.map(valuesOf)).toEqual(given);
    }),
  ));

test('a NUL spoils only its row', async () => {
  const given = [
    ['a', 'b\0c'],
    ['d', null],
  ];
  expect((await read(resultFile(written(given)))).rows).toMatchObject([
    { flaw: { column: 1, fields: given[0] } },
    { values: given[1] },
  ]);
});

test('a row past the limit is refused', async () => {
  const file = resultFile(written([['x'.repeat(limits.recordBytes), '']]));
  await expect(read(file)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test('a result that the first release kept as CSV is read', async () => {
  const file = resultFile('"{""name"":""a"",""type"":""text""}"\n"\\N"\n-\n"-"\n');
  expect(await countPiece(file, { start: 0, end: file.size }, {})).toBeUndefined();
  expect((await read(file)).rows.map(({ values }) => values)).toEqual([['\\N'], [null], ['-']]);
});
