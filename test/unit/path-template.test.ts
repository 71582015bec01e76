import { expect, test } from 'vitest';
import { parseSpec } from '../../core/parse-spec.js';
import { partOfPath } from '../../core/path-template.js';

test.each([
  ['sales_{}.csv', '/drop/sales_2031-03-30.csv', '2031-03-30'],
  ['sales_{}.csv', '/drop/old_sales_1.csv', undefined],
  ['sales_{}.csv', '/drop/sales_.csv', undefined],
  ['sales_{}.csv', '/drop/sales_1xcsv', undefined],
  ['sales_{}.csv', '/drop/sales_1/a.csv', undefined],
  ['sales_{}.csv*', '/drop/sales_1.5.csv.gz', '1.5'],
  ['{}_*.csv', '/my_drop/a.csv', undefined],
  ['{}_*.csv', '/drop/no_sales_1.csv', 'no'],
  ['*_{}.csv', '/drop/no_sales_1.csv', '1'],
  ['*_{}_*.csv', '/drop/a_b_c_d.csv', 'b'],
  ['({}) [a]+.csv', '/drop/(x) [a]+.csv', 'x'],
  ['*/region={}/*', '/region=SE/region=NO/a.csv', 'NO'],
  ['*/region={}/*', '/drop/region=NO/year=2031/a.csv', 'NO'],
  ['*/region={}/*', '/drop/region=a%2Fb/a.csv', 'a/b'],
  ['*/region={}/*', '/drop/region=__HIVE_DEFAULT_PARTITION__/a.csv', null],
  ['{}/*', '/drop/no/a.csv', 'no'],
  ['{}/*/*', '/drop/no/a.csv', 'drop'],
  ['drop/{}/*', '/drop/no/2031/03/a.csv', 'no'],
  ['drop/*/{}/x*.csv', '/drop/no/2031/03/xa.csv', '03'],
  ['{}.zip/*', '/drop/march.zip!/in/a.csv', 'march'],
  ['{}.zip!/a.csv', '/drop/march.zip!/a.csv', 'march'],
  ['sales_{}.csv', '/drop/march.zip!/sales_3.csv', '3'],
  ['s3://{}/*', 's3://bucket/a/b.csv', 'bucket'],
  ['sales_{}.csv', 'https://host/sales_New%20York.csv?0123456789abcdef', 'New York'],
  ['år_{}.csv', '/drop/a\u030ar_1.csv', '1'],
])('%s in %s', (template, path, part) => {
  expect(partOfPath(template, path)).toBe(part);
});

test('templates that would make a backtracking matcher hang are answered', () => {
  expect(partOfPath(`${'*a'.repeat(200)}b{}`, `/${'a'.repeat(4000)}`)).toBeUndefined();
  expect(partOfPath(`b{}/${'*/a/'.repeat(200)}*`, '/a'.repeat(2000))).toBeUndefined();
});

test.each([
  [{ fromPath: 'sales.csv' }, 'a', 'columns.c.fromPath must hold {} once'],
  [{ fromPath: '{}_{}.csv' }, 'a', 'columns.c.fromPath must hold {} once'],
  [{ fromPath: '*{}.csv' }, 'a', 'with no * next to it'],
  [{ fromPath: '{}', value: 1 }, 'a', 'only one of from, value and fromPath'],
  [{ from: 'a', value: null }, 'a', 'only one of from, value and fromPath'],
  [{ fromPath: '{}' }, { rows: [] }, 'source must be files, for fromPath'],
  [{ fromPath: '{}' }, '-', 'source must be files, for fromPath'],
])('%j is refused', (c, source, message) => {
  expect(() => parseSpec({ source, table: 't', columns: { c } })).toThrow(message);
});
