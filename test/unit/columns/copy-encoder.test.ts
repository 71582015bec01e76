import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createCopyEncoder } from '../../../columns/copy-encoder.js';
import { batchOf, column, encode, errorOf, loadValues, mappingOf, profileOf } from './helpers.js';
import { momentLike, numberLike, valueCases } from './value-cases.js';

describe.each(Object.entries(valueCases))('%s', (type, { fits, bad }) => {
  test('accepts what fits and refuses the rest', () => {
    const refused = (value: string) => loadValues([value], column('v', type)).bad.length > 0;
    expect(fits.map((entry) => [entry].flat()[0]).filter(refused)).toEqual([]);
    expect(bad.filter(refused)).toEqual(bad);
  });

  test('a column that is called clean passes its check', () => {
    const values = fc.oneof(
      fc.array(numberLike, { maxLength: 2 }),
      fc.array(momentLike, { maxLength: 2 }),
    );
    fc.assert(
      fc.property(values, (some) => {
        const { mapping, batch, text } = loadValues(some, column('v', type));
        mapping.columns[0].clean = false;
        return encode(mapping, batch).text === text;
      }),
      { seed: 1, numRuns: 150 },
    );
  });
});

test.each([0n, 8n, 998n, 9_007_199_254_740_993n])('keys count on from %s', (first) => {
  const { mapping, batch } = loadValues(['a', 'b', 'c']);
  expect(encode(mapping, batch, first).text).toBe(
    `${first}\ta\n${first + 1n}\tb\n${first + 2n}\tc\n`,
  );
});

test('empty text stays apart from NULL, except in a column that is not text', () => {
  expect(loadValues(['', null, 'a']).text).toBe('1\t\n2\t\\N\n3\ta\n');
  expect(loadValues(['', null, ' 7 ']).text).toBe('1\t\\N\n2\t\\N\n3\t7\n');
});

test('any text is escaped for COPY, however long', () => {
  const unit = fc.constantFrom(...'aé🌳 \\\t\r\n', 'x'.repeat(500), '\\'.repeat(500));
  const escaped = (text: string) => JSON.stringify(text).slice(1, -1);
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.string({ unit }), fc.string({ unit }))), (rows) => {
      const batch = batchOf(['a', 'b'], rows);
      const lines = rows.map((row, at) => `${at + 1}\t${row.map(escaped).join('\t')}\n`);
      expect(encode(mappingOf(profileOf({ 'a.csv': batch })), batch).text).toBe(lines.join(''));
    }),
    { seed: 1 },
  );
});

test('a bad row is reported, writes nothing and uses no key', () => {
  const rows = [
    ['ash', '1'],
    ['elm', '12 kg'],
    ['fir', null],
    ['box', ''],
    ['yew', '2'],
    ['oak', '3'],
  ];
  const flaws = new Map([[4, { problem: 'The field holds a NUL byte.', column: 0 }]]);
  const batch = batchOf(['Tree', 'Price'], rows, flaws);
  const table = [column('tree'), column('price', 'numeric(10,2)', { notNull: true })];
  const result = encode(mappingOf(profileOf({ 'a.csv': batch }), table), batch);

  expect(result).toMatchObject({ text: '1\tash\t1\n2\toak\t3\n', rows: 2 });
  expect(result.bad.map(({ row, error }) => [row, error.code, error.parts.where])).toEqual([
    [1, 'BAD_VALUE', { file: 'a.csv', line: 3, column: 'Price', value: '12 kg' }],
    [2, 'BAD_VALUE', { file: 'a.csv', line: 4, column: 'Price', value: '' }],
    [3, 'BAD_VALUE', { file: 'a.csv', line: 5, column: 'Price', value: '' }],
    [4, 'BAD_ROW', { file: 'a.csv', line: 6, column: 'Tree', value: 'yew,2' }],
  ]);
  expect(result.bad[0].error.message).toMatch(
    /^a.csv, line 3, column "Price":\n"12 kg" is not a valid numeric\(10,2\).\n\nCorrect/,
  );
});

test('NOT NULL holds in a clean column too', () => {
  const { mapping, bad } = loadValues(['', null], column('v', 'text', { notNull: true }));
  expect(mapping.columns[0].clean).toBe(true);
  expect(bad.map(({ row }) => row)).toEqual([1]);
});

test('an enum takes its labels, and a domain what its base type takes', () => {
  const mood = column('v', 'mood', { labels: ['glad', 'sad'] });
  expect(loadValues([' glad', 'Glad', ''], mood).text).toBe('1\tglad\n2\t\\N\n');
  const price = column('v', 'price', { baseType: 'numeric(5,2)' });
  expect(loadValues(['1.005'], price).bad[0].error.problem).toBe(
    '"1.005" is not a valid price: it would be rounded to 2 decimal places.',
  );
});

test("each file is read in its own column order, and each buffer is the caller's", () => {
  const files = {
    'a.csv': batchOf(['x', 'y'], [['x1', 'y1']]),
    'b.csv': batchOf(['Y', 'X'], [['y2', 'x2']]),
    'c.csv': batchOf(['x', 'y'], [['x3', 'y3']]),
  };
  const encoder = createCopyEncoder(mappingOf(profileOf(files)), { firstKey: 1n, onBadRow() {} });
  const buffers = Object.entries(files).map(([file, batch]) => encoder.encode(batch, file));
  expect(buffers.map(String)).toEqual(['1\tx1\ty1\n', '2\tx2\ty2\n', '3\tx3\ty3\n']);

  const changed = batchOf(['x', 'z'], [['1', '2']]);
  expect(errorOf(() => encoder.encode(changed, 'd.csv'))).toMatchObject({ code: 'FILE_CHANGED' });
});
