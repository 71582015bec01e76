import { describe, expect, test } from 'vitest';
import { cutFile } from '../../../formats/registry.js';
import { cutAt, memoryFile, read, readInPieces } from './support.js';

const lines = (count: number, line: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => line(n)).join('');

test.each([1, 2, 7, 19, 20])('pieces of %i bytes tile a file', async (targetBytes) => {
  const file = memoryFile(`n\n${lines(9, (n) => `${n + 1}\n`)}`);
  const pieces = await cutFile(file, {}, targetBytes);
  expect(pieces.map(({ start }) => start)).toEqual([
    0,
    ...pieces.slice(0, -1).map(({ end }) => end),
  ]);
  for (const { start, end } of pieces) expect(end > start && end - start <= targetBytes).toBe(true);
  const { rows } = await readInPieces(file, pieces);
  expect(rows.map((row) => row.raw).join('')).toBe('123456789');
});

test('a quoted line break survives a boundary at every byte', async () => {
  const file = memoryFile('n,memo\n1,"up\n2,down"\n3,flat');
  for (let byte = 1; byte < file.size; byte++) {
    expect(await readInPieces(file, cutAt(file, byte))).toMatchObject({
      rows: [{ values: ['1', 'up\n2,down'] }, { line: 4, values: ['3', 'flat'] }],
      wrongGuesses: 0,
    });
  }
});

test('a piece in which no record begins is empty', async () => {
  expect(await read(memoryFile('a\nlong value\nb\n'), { start: 4, end: 8 })).toMatchObject({
    names: ['a'],
    rows: [],
    firstByte: 13,
    next: { byte: 13 },
  });
});

describe('guesses far from the header', () => {
  test.each([
    ['no quotes', lines(9000, (n) => `${n},a plain value\r\n`)],
    ['line breaks in quotes', lines(6000, (n) => `${n},"one\ntwo, ""three""\n"\n`)],
    ['rows within quotes', lines(6000, (n) => `${n},"up\n2,down\n3,out"\n`)],
    ['values that begin with a line break', lines(6000, (n) => `"${n}","\nsome text,\n"\n`)],
    ['inches', lines(9000, (n) => `${n},a nail of 5"\n`)],
    ['ragged rows', lines(9000, (n) => (n % 10 ? `${n},a plain value\n` : 'short\n'))],
    ['long prose', lines(3, (n) => `${n},"${'a line of prose\n'.repeat(9000)}"\n`)],
    ['long lines', lines(3, (n) => `${n},${'x'.repeat(150_000)}\n`)],
  ])('are right with %s', async (_, body) => {
    const file = memoryFile(`n,memo\n${body}`);
    const whole = await read(file);
    const result = await readInPieces(file, await cutFile(file, {}, 10_007));
    expect(result).toEqual({ rows: whole.rows, emptyRows: 0, wrongGuesses: 0 });
  });

  test('a wrong one shows, and reading from the previous piece mends it', async () => {
    const file = memoryFile(`n,memo\n1,"${'7,looks like a row\n'.repeat(10_000)}"\n2,end\n`);
    expect(await readInPieces(file, cutAt(file, 90_000))).toMatchObject({
      rows: [{ line: 2 }, { line: 10_003, values: ['2', 'end'] }],
      wrongGuesses: 1,
    });
  });
});
