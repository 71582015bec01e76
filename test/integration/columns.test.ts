import { expect, test } from 'vitest';
import { useSteps } from '../support/steps.js';

const loader = useSteps();

test('columns are renamed, typed and excluded, and origins say where each row was', async () => {
  const file = loader.write('a\\b.csv', 'SK,Unit Price,junk\n7,1.5,x\n8,2,y\n9,3,z\n');
  const { loadId, partitions } = await loader.load({
    source: file,
    table: 't',
    partitionBytes: 15,
    exclude: ['junk'],
    columns: {
      old_key: { from: 'SK' },
      'Unit Price': { type: 'DECIMAL(6, 2)' },
      row: { origin: 'row' },
      file: { origin: 'file' },
      load: { origin: 'loadId' },
      at: { origin: 'loadedAt' },
    },
  });
  expect(partitions).toBe(3);
  expect(await loader.db.types('t')).toMatchObject({ unit_price: 'numeric(6,2)', load: 'uuid' });
  const sql = `select old_key, unit_price, row, file, load, now() - at < '1 hour' from t order by sk`;
  expect(await loader.db.rows(sql)).toEqual([
    ['7', '1.50', '1', file, loadId, true],
    ['8', '2.00', '2', file, loadId, true],
    ['9', '3.00', '3', file, loadId, true],
  ]);
});

test('new columns fail, are ignored, or are added with the rows', async () => {
  await loader.db.query('create table t (sk int primary key, a int)');
  loader.write('1.csv', 'a\n1\n');
  loader.write('2.csv', 'B,a\ntrue,2\n');
  const spec = { source: '*.csv', table: 't', reload: true };
  expect((await loader.failure(spec)).message).toMatch(/2\.csv.*no column "B".*newColumns/s);
  expect((await loader.load({ ...spec, newColumns: 'ignore' })).warnings).toHaveLength(1);
  await loader.load({ ...spec, newColumns: 'add' });
  expect(await loader.db.rows('select a, b from t order by sk')).toEqual([
    [1, null],
    [2, null],
    [1, null],
    [2, true],
  ]);
});

test.each([
  [{ a: { type: 'int); drop table t; --' } }, 'INVALID_SPEC', 'columns.a.type'],
  [{ b: { from: 'pryce' } }, 'COLUMN_MISMATCH', 'Did you mean "price"'],
  [{ a: { from: 'price' } }, 'COLUMN_MISMATCH', 'Two sources'],
])('columns: %j is refused', async (columns, code, words) => {
  const source = loader.write('a.csv', 'a,price\n1,2\n');
  const message = expect.stringContaining(words);
  expect(await loader.failure({ source, table: 't', columns })).toMatchObject({ code, message });
});
