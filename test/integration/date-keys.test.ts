import { afterAll, beforeAll, expect, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { useSteps } from '../support/steps.js';

const bench = useSteps();
let warehouse: ReturnType<typeof openDatabase>;
beforeAll(() => {
  warehouse = openDatabase(bench.db.url);
});
afterAll(() => warehouse.close());

let files = 0;
const file = (text) => bench.write(`${++files}.csv`, `${text.replaceAll(' / ', '\n')}\n`);
const days = (rows, more = {}) => ({
  source: file(`day,note / ${rows}`),
  table: 'days',
  key: { fromDate: 'day' },
  ...more,
});
const dimension = { mode: 'dimension', dimension: { naturalKey: 'day' } };
const column = async (sql) => (await bench.db.rows(sql)).flat().map(Number);
const keys = () => column('select sk from days order by 1');
const trace = (key) => traceKey(warehouse, { table: 'days' }, key);
async function verified() {
  const { ok, gaps, keysFromOthers } = await verifyTable(warehouse, { table: 'days' });
  return [ok, keysFromOthers, ...gaps.map(({ cause }) => cause)];
}

test('an append takes dates in any order, once each, and can be audited and undone', async () => {
  const first = await bench.load(days('2031-04-01,a / 2031-03-30,b'));
  expect(first).toMatchObject({ firstKey: '20310330', lastKey: '20310401' });
  const rows = '2031-03-31,c / 2031-03-30,d / ,e / 2030-01-01,f / 2031-03-31,g';
  expect((await bench.failure(days('2031-03-30,d'))).message).toMatch(/line 2.*20310330/s);
  const dry = await bench.load(days(rows, { maxRejects: 3, dryRun: true }));
  const second = await bench.load(days(rows, { maxRejects: 3 }));
  for (const { rows } of [dry, second]) expect(rows).toMatchObject({ inserted: 2, rejected: 3 });
  expect(await keys()).toEqual([20300101, 20310330, 20310331, 20310401]);
  expect(await trace(20300101n)).toMatchObject({ loadId: second.loadId, row: 4 });
  expect(await trace(20310401n)).toMatchObject({ loadId: first.loadId, row: 1 });
  expect(await verified()).toEqual([true, '0', 'fromDate']);

  await undoLoad(warehouse, second.loadId);
  expect(await keys()).toEqual([20310330, 20310401]);
  await bench.load(days('2031-03-31,h'));
  expect((await verified())[0]).toBe(true);
  expect((await bench.failure(days('2031-05-01,i', { key: undefined }))).code).toBe('BAD_KEY');
  await bench.db.query('delete from days where sk = 20310331');
  expect(await verified()).toEqual(expect.arrayContaining([false, 'deleted']));
  for (const dryRun of [true, false])
    await bench.load(days('2031-03-30,j', { mode: 'replace', dryRun }));
  expect(await verified()).toEqual([true, '0']);
});

test('a dimension updates known dates, and inferred days get their own keys', async () => {
  await bench.load(days('20310330,a / 20310402,b', dimension));
  const lookups = [
    { column: 'day_key', dimension: 'days', match: { day: 'at' }, onMissing: 'infer' },
  ];
  const times = 'n,at / 1,2031-03-30T23:30:00Z / 2,2031-03-30 23:30 / 3,2031-04-01T00:30+09:00';
  for (const timeZone of [undefined, 'Europe/Oslo'])
    await bench.load({ source: { files: file(times), timeZone }, table: `f${files}`, lookups });
  const looked = (table) => column(`select day_key from f${table} order by sk`);
  expect(await looked(files - 1)).toEqual([20310330, 20310330, 20310401]);
  expect(await looked(files)).toEqual([20310331, 20310330, 20310331]);
  expect(await trace(20310401n)).toMatchObject({ inferred: true, row: 3 });

  for (const dryRun of [true, false]) {
    const result = await bench.load(
      days('2031-03-31,c / 2031-03-30,z / 2030-12-31,d', { ...dimension, dryRun }),
    );
    expect(result).toMatchObject({ firstKey: '20301231', rows: { inserted: 1, updated: 2 } });
  }
  expect(await keys()).toEqual([20301231, 20310330, 20310331, 20310401, 20310402]);
  expect(await trace(20301231n)).toMatchObject({ row: 3 });
  expect(await verified()).toEqual([true, '0', 'fromDate']);
});

test.each([{ naturalKey: 'note' }, { naturalKey: 'day', history: 'note' }])(
  'refuses %j',
  async (given) => {
    const spec = days('2031-03-30,a', { mode: 'dimension', dimension: given });
    expect((await bench.failure(spec)).code).toBe('BAD_KEY');
  },
);
