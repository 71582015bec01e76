import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { resultText } from '../../cli/output/format.js';
import { parseSpec } from '../../core/parse-spec.js';
import { useSteps } from '../support/steps.js';
import { workbook } from '../support/workbook.js';

const loader = useSteps();
const trailer = 'TRAILER,{rows},{sum:amount}';
const good = 'id,amount\n1,0.1\n2,0.2\n3,9007199254740993\nTRAILER,3,9007199254740993.30\n';
const specOf = (content, source = {}, rest = {}) => ({
  source: { files: loader.write('a.csv', content), trailer, ...source },
  table: 't',
  ...rest,
});

test('each file is checked against its own trailer, however it is stored and cut', async () => {
  loader.write('in/a.csv', good);
  loader.write('in/b.csv.gz', gzipSync(good.replace('\n1,', '\n4,')));
  loader.write('in/c.csv', Buffer.from('\ufeffid,amount\n5,-1\nTRAILER,1,-1', 'utf16le'));
  loader.write(
    'in/d.csv',
    'id,amount\r\n6,\r\n7,"1,234.5"\r\n"TRAILER","0002","1,234.50",\r\n\x1a',
  );
  loader.write('in/e.csv', 'id,amount\nTRAILER,0,\n');
  const rows = [
    ['id', 'amount'],
    [8, 1.25],
    ['TRAILER', 1, 1.25],
  ];
  loader.write('in/f.xlsx', workbook({ sheets: { One: rows } }));
  const spec = { source: { files: 'in', trailer }, table: 't', partitionBytes: 20 };
  expect(await loader.load(spec)).toMatchObject({ rows: { read: 10, inserted: 10 }, warnings: [] });
});

test('the trailer of a file that is read in one piece is no record', async () => {
  await loader.load(specOf(good));
  expect(await loader.db.value('select array_agg(id::int order by sk) from t')).toEqual([1, 2, 3]);
});

test.each([
  [
    'id;amount\n1;1.234,5\n2;1.000\nEND;2031-04-01;2.234,50\n',
    { trailer: 'END;*;{sum:amount}' },
    0,
  ],
  ['id,amount\n1,5\nx,y,7\n3,oops\nTRAILER,3,12\n', {}, 1],
  ['id,amount\n1,5\nTotal,5\nRows: 1\n', { trailer: 'Rows: {rows}', skipFooter: 1 }, 0],
  ['id,amount\n1,5\n2,6\n2,11\n', { trailer: '{rows},*' }, 0],
])('%j agrees with its trailer', async (content, source, rejected) => {
  const { rows } = await loader.load(specOf(content, source, { maxRejects: 1 }));
  expect(rows.rejected).toBe(rejected);
});

test.each([
  [good.replace('2,0.2\n', ''), /expected 3 rows, but found 2/],
  [good.replace('0.2', '0.21'), /sum to 9007199254740993.3, but found 9007199254740993.31/],
  [good.slice(0, 21), /trailer is missing.*found "2,0.2"/],
  [gzipSync(good.replace(',3,', ',4,')), /expected 4 rows, but found 3/],
  [good.replace('amount', 'amt'), /sums the column "amount"/],
  ['', /found no line/],
])('a file that disagrees publishes nothing (%#)', async (content, message) => {
  const failure = await loader.failure(specOf(content, {}, { partitionBytes: 30 }));
  expect(failure).toMatchObject({ code: 'BAD_FILE', message: expect.stringMatching(message) });
  expect(await loader.db.exists('t')).toBe(false);
});

test.each(['T,{row}', 'T,{sum:}', '{rows}{sum:a}', ' '])('%j is no template', (trailer) => {
  expect(() => parseSpec({ source: { files: 'a', trailer }, table: 't' })).toThrow(/trailer/);
});

test('the result counts the lines that were passed over', async () => {
  const text = 'Rain in May\n\nid,amount\n,mm\n1,5\n\n2,6\nTRAILER,2,11\n';
  const result = await loader.load(specOf(text, {}, { partitionBytes: 15 }));
  expect(result).toMatchObject({ rows: { read: 2 }, linesPassedOver: 5 });
  expect(resultText(result)).toContain('Passed over 5 lines');
});

test('a control line that looks like a record is settled by `trailer`', async () => {
  const text = 'id,amount\n1,5\n2,6\n2,11\n';
  const skipping = specOf(text, { trailer: undefined, skipFooter: 1 }, { failOnWarning: true });
  expect((await loader.failure(skipping)).message).toMatch(/FOOTER_SKIPPED.*`trailer`/);
  const checking = specOf(text, { trailer: '{rows},{sum:amount}' }, { failOnWarning: true });
  expect((await loader.load(checking)).rows.inserted).toBe(2);
});

test('the result counts the rows of a sheet that were passed over', async () => {
  const rows = [[], ['id', 'amount'], [1, 5], [], [2, 6], [], ['Total', 11]];
  const spec = specOf(workbook({ sheets: { One: rows } }), { trailer: 'Total,{sum:amount}' });
  expect(await loader.load(spec)).toMatchObject({ rows: { read: 2 }, linesPassedOver: 4 });
});
