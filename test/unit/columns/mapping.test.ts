import { expect, test } from 'vitest';
import { batchOf, column, errorOf, loadValues, mappingOf, profileOf } from './helpers.js';

const map = (header: string[], columns?) =>
  mappingOf(profileOf({ 'a.csv': batchOf(header, []) }), columns);
const targets = (header: string[], names: string[]) =>
  map(
    header,
    names.map((name) => column(name)),
  ).columns.map(({ name }) => name);

test("the file's own spelling comes first, then snake_case, then any letter case", () => {
  expect(targets(['Unit Price'], ['unit_price', 'Unit Price'])).toEqual(['Unit Price']);
  expect(targets(['Unit Price'], ['UNITPRICE', 'unit_price'])).toEqual(['unit_price']);
  expect(targets(['unit_price', 'ÄRA'], ['ära', 'UnitPrice'])).toEqual(['UnitPrice', 'ära']);
  expect(targets(['growth %', 'growth $'], ['Growth $', 'Growth %'])).toEqual([
    'Growth %',
    'Growth $',
  ]);
  expect(targets(['x'.repeat(70)], ['x'.repeat(63)])).toEqual(['x'.repeat(63)]);
  const odd = ['ok?', 'x as y', '"; drop table t'];
  expect(targets(odd, odd)).toEqual(odd);
});

test('a header fills the table that it created in the same way again', () => {
  const header = ['Port', 'port', 'port', '', 'xmin', 'a b', 'a_b', 'é'.repeat(40), '%'];
  const created = map(header).columns.map(({ name }) => name);
  expect(targets(header, created.toReversed())).toEqual(created);
});

test('columns that the source lacks are left to their defaults', () => {
  const { columns } = map(
    ['a'],
    [
      column('a', 'numeric(10,2)'),
      column('optional'),
      column('filled', 'text', { notNull: true, hasDefault: true }),
      column('derived', 'text', { notNull: true, generated: true }),
    ],
  );
  expect(columns).toMatchObject([{ name: 'a', type: 'numeric(10,2)' }]);
});

test.each([
  [['prize'], [column('price')], 'public.t has no column "prize". Did you mean "price"'],
  [['q11'], [column('q1_1')], 'has no column "q11"'],
  [['Ab'], [column('AB'), column('aB')], 'has no column "Ab"'],
  [['a', 'a'], [column('a')], 'has no column "a"'],
  [['SK'], undefined, '"SK" is named like "sk"'],
  [['SK'], [column('a')], '"SK" is named like "sk"'],
  [['a'], [column('a', 'text', { generated: true })], 'generates "a" itself'],
  [['a'], [column('a'), column('b', 'text', { notNull: true })], 'lacks "b"'],
])('refuses the header %j (%#)', (header, columns, problem) => {
  expect(errorOf(() => map(header, columns))).toMatchObject({
    code: 'COLUMN_MISMATCH',
    problem: expect.stringContaining(problem),
    parts: { where: { file: 'a.csv' }, remedy: expect.any(String) },
  });
});

test('names the first file whose columns differ', () => {
  const profile = profileOf({
    'a.csv': batchOf(['x', 'y'], []),
    'b.csv': batchOf(['x', 'z'], []),
    'c.csv': batchOf(['x'], []),
  });
  expect(errorOf(() => mappingOf(profile))).toMatchObject({
    code: 'COLUMN_MISMATCH',
    problem: 'Its columns differ from those of a.csv: it adds "z" and lacks "y".',
    parts: { where: { file: 'b.csv' } },
  });
});

test('files without a header map to no columns', () => {
  expect(map([], [column('a', 'text', { notNull: true })])).toEqual({ columns: [], warnings: [] });
});

test('warns of renamed columns, and of times that are taken to be UTC', () => {
  expect(map(['a', 'A']).warnings.map(({ message }) => message)).toEqual([
    'Column 2 ("A") is loaded as "a_2", because another column is "a".',
  ]);
  const zoned = column('v', 'timestamp with time zone');
  expect(loadValues(['2031-03-30 02:30'], zoned).mapping.warnings).toHaveLength(1);
  expect(loadValues(['2031-03-30 02:30Z'], zoned).mapping.warnings).toEqual([]);
});

test.each([
  ['text', ' x ', true],
  ['integer', '123456789', true],
  ['integer', '1234567890', false],
  ['integer', ' 1', false],
  ['integer', '', false],
  ['numeric(4,2)', '12.500', true],
  ['double precision', '0.1', true],
  ['timestamp without time zone', '2031-03-30', true],
])('%s with %j is clean: %s', (type, value, clean) => {
  expect(loadValues([value, null], column('v', type)).mapping.columns[0].clean).toBe(clean);
});
