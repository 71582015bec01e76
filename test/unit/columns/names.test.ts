import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nameColumns } from '../../../columns/names.js';

const names = (header: string[]) => nameColumns(header).map(({ name }) => name);

test.each([
  [' Order ID ', 'order_id'],
  ['orderId', 'order_id'],
  ['HTTPStatus', 'http_status'],
  ['URLs', 'urls'],
  ['line1Text', 'line1_text'],
  ['B2B', 'b2b'],
  ['Größe (m²)', 'größe_m²'],
  ['Cafe\u0301', 'café'],
  ['Город', 'город'],
  ['नाम', 'नाम'],
  ['2015', '2015'],
  ['%', '%'],
  ['"; drop table t', 'drop_table_t'],
])('%j is named %j, without a warning', (spelling, name) => {
  expect(nameColumns([spelling])).toEqual([{ id: expect.any(String), spelling, name }]);
});

test('repeated, empty and system names get their own, each with a warning', () => {
  const columns = nameColumns(['port', 'port', 'Port', '', 'xmin']);
  expect(columns.map(({ name }) => name)).toEqual([
    'port',
    'port_2',
    'port_3',
    'column_4',
    'xmin_',
  ]);
  expect(columns.map(({ warning }) => warning !== undefined)).toEqual([
    false,
    ...Array(4).fill(true),
  ]);
});

test('a made-up name never takes one that the file uses', () => {
  expect(names(['a', 'a', 'a_2'])).toEqual(['a', 'a_3', 'a_2']);
  expect(names(['', 'Column 1'])).toEqual(['column_1_2', 'column_1']);
});

test('long names are cut between characters, and do not depend on their neighbours', () => {
  const [a, b] = ['a', 'b'].map((last) => `x${'é'.repeat(40)}${last}`);
  const both = names([a, b]);
  expect(both[0]).toMatch(/^xé{26}_[0-9a-f]{8}$/);
  expect(both[0]).not.toBe(both[1]);
  expect(names([b])).toEqual([both[1]]);
});

test('any header gets distinct, legal names that follow its columns into another order', () => {
  const unit = fc.constantFrom(...'aAb12_ %É\0', 'ü'.repeat(30), '\ud800', 'xmin');
  const spelling = fc.string({ unit, maxLength: 4 }).filter((text) => /[\p{L}\d%]/u.test(text));
  const header = fc.uniqueArray(spelling, { maxLength: 12, selector: (text) => text.trim() });
  fc.assert(
    fc.property(header, (spellings) => {
      const columns = nameColumns(spellings);
      expect(new Set(columns.map(({ name }) => name)).size).toBe(spellings.length);
      expect(new Set(columns.map(({ id }) => id)).size).toBe(spellings.length);
      for (const { name } of columns) expect(Buffer.byteLength(name)).toBeLessThanOrEqual(63);
      expect(JSON.stringify(columns)).not.toMatch(/(?<!\\)\\u(0000|d800)/);

      const reversed = nameColumns(spellings.toReversed()).reverse();
      const essentials = ({ id, name }) => [id, name];
      expect(reversed.map(essentials)).toEqual(columns.map(essentials));
    }),
    { seed: 1, numRuns: 500 },
  );
});
