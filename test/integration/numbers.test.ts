import { expect, test } from 'vitest';
import { useSteps } from '../support/steps.js';
import { workbook } from '../support/workbook.js';

const loader = useSteps();
let tables = 0;

/** Loads the column `v` into a table of its own. `|` separates values. */
async function load(written, { into, own, by = ';', as = 'csv', ...options } = {}) {
  const table = `t${++tables}`;
  const values = typeof written === 'string' ? written.split('|') : written;
  const field = (value) => (value.includes(by) ? `"${value}"` : value);
  const content = {
    csv: () => `id${by}v\n${values.map((v, id) => `${id}${by}${field(v)}\n`).join('')}`,
    jsonl: () => values.map((v) => `${JSON.stringify({ v })}\n`).join(''),
    xlsx: () => workbook({ sheets: { a: [['id', 'v'], ...values.map((v, id) => [id, v])] } }),
  }[as]();
  if (into) await loader.db.query(`create table ${table} (sk int primary key, id int, v ${into})`);
  const { warningDetails } = await loader.load({
    source: { files: loader.write(`${table}.${as}`, content), ...options },
    table,
    maxRejects: 20,
    ...(own && { columns: { v: own } }),
  });
  const shown = into === 'money' ? 'v::numeric' : 'v';
  const rows = await loader.db.rows(`select (${shown})::text from ${table} order by sk`);
  const told = warningDetails.filter(({ column }) => column === 'v');
  return {
    values: rows.flat().join('|'),
    codes: told.map(({ code }) => code),
    message: told[0]?.message,
  };
}

const numeric = { into: 'numeric' };
const currency = { own: { format: 'currency' } };
const percent = { own: { format: 'percent' } };

test.each([
  [
    '5.00-|($33.50)|$1,200.00|-$4|$-4|$ (7.5)|USD 9|–2|$.50',
    numeric,
    '-5.00|-33.50|1200.00|-4|-4|-7.5|9|-2|0.50',
  ],
  ['1.200,50 €|−3,5\u00a0€|7,25- EUR|€ 1 000|(2,00 €)', currency, '1200.50|-3.5|-7.25|1000|-2.00'],
  ['kr.12,50|100kr|3', currency, '12.50|100|3'],
  ['1|(5|-5-|(-5)|$5€|50¢|12%|12,-|ABC 5|CAD123|5 CR|$1e3', numeric, '1'],
  ['12.5%|-3 %|100%|(0.5%)|0|12|$4', percent, '0.125|-0.03|1.00|-0.005|0'],
  [['12,5 %', 0.25], { ...percent, as: 'xlsx' }, '0.125|0.25'],
  ['1,50|1,005|1e3|(2,00 €)', { into: 'money', decimal: ',' }, '1.50|1000.00|-2.00'],
  ['1.005|$1,200.50|1.500|92233720368547758.08', { into: 'money' }, '1200.50|1.50'],
  ['1.5e3|1e-3|2E3', {}, '1500|0.001|2000'],
  ['1.250|3.125', { by: ',' }, '1.250|3.125'],
  ['+4712345678|+46 70 123 45 67', {}, '+4712345678|+46 70 123 45 67'],
  ['+47|+46', {}, '+47|+46'],
])('%s is read without a word', async (written, given, values) => {
  expect(await load(written, given)).toMatchObject({ values, codes: [] });
});

test.each([
  ['1.000|750', {}, '1000|750', ','],
  ['6,718|776|26,822', { by: ',' }, '6718|776|26822', '.'],
  ['$1,200|$3,400', currency, '1200|3400', '.'],
  ['1.125|2', { by: ',' }, '1.125|2', '.'],
  ['1.000|2.500', {}, '1.000|2.500', '.'],
])('the mark in %s is a guess, until decimal names it', async (written, given, values, decimal) => {
  expect(await load(written, given)).toMatchObject({ values, codes: ['READING_ASSUMED'] });
  expect(await load(written, { ...given, decimal })).toMatchObject({ values, codes: [] });
});

test.each([
  ['1.500|2', {}],
  ['6,718|776', {}],
  ['1.200 €|3.400 €', currency],
])('%s is refused', async (written, given) => {
  await expect(load(written, given)).rejects.toThrow(/two ways/);
});

test.each([
  ['12E3|45E1|1234', {}, 'v.type to numeric', { own: { type: 'numeric' } }, '12000|450|1234'],
  ['+12.50|-5.00', {}, 'v.type to numeric', { own: { type: 'numeric' } }, '12.50|-5.00'],
  ['5.00-|(3.00)', {}, 'v.type to numeric', { own: { type: 'numeric' } }, '-5.00|-3.00'],
  ['1.5|NaN|NaN', {}, 'list it in nulls', { nulls: ['NaN'] }, '1.5||'],
  [[1.5, 'N/A', 'N/A'], { as: 'xlsx' }, 'list it in nulls', { nulls: ['N/A'] }, '1.5||'],
  ['$1.50|$2', {}, 'v.format to currency', currency, '1.50|2'],
  ['1,50 €|2 €', { as: 'jsonl' }, 'v.format to currency', currency, '1.50|2'],
  ['12%|7.5%', {}, 'v.format to percent', percent, '0.12|0.075'],
  ['22.02.31', {}, 'dateOrder to dmy', { dateOrder: 'dmy' }, '2031-02-22'],
])('%s stays text, and the advice reads it', async (written, given, words, advice, values) => {
  const text = typeof written === 'string' ? written : written.join('|');
  expect(await load(written, given)).toEqual({
    values: text,
    codes: ['KEPT_AS_TEXT'],
    message: expect.stringContaining(words),
  });
  expect(await load(written, { ...given, ...advice })).toMatchObject({ values, codes: [] });
});

test('two currencies in one column are told, and text keeps them', async () => {
  expect(await load('$1.50|2.50 €', numeric)).toMatchObject({
    values: '1.50|2.50',
    codes: ['MIXED_CURRENCIES'],
  });
  expect(await load('$1.50|2.50 €', { own: { type: 'text' } })).toMatchObject({
    values: '$1.50|2.50 €',
    codes: [],
  });
});

test('a percentage in a column of numbers names the format that reads it', async () => {
  await loader.db.query('create table t (sk int primary key, v numeric)');
  const spec = { source: loader.write('a.csv', 'v\n12%\n'), table: 't' };
  expect((await loader.failure(spec)).message).toContain('format to percent');
  await loader.load({ ...spec, columns: { v: { format: 'percent' } } });
  expect(await loader.db.value('select v from t')).toBe('0.12');
});
