import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { audit } from '../support/audit.js';
import { useSteps } from '../support/steps.js';

const data = process.env.GAPFREE_TEST_DATA;
const loader = useSteps();

test('the flights get keys 1 to 32,735 in file order', async () => {
  const source = join(data, 'flights/flights.csv');
  const result = await loader.load({ source, table: 'flights', partitionBytes: 300_000 });
  expect([result.firstKey, result.lastKey]).toEqual(['1', '32735']);
  await audit(loader.db, 'flights', [source]);
});

test('ZIP codes keep their leading zeros', async () => {
  await loader.load({ source: join(data, 'real/zipcodes.csv'), table: 'zips' });
  expect(await loader.db.value("select count(*) from zips where zip_code like '0%'")).toBe('3256');
});

test.each(readdirSync(join(data, 'csv-spectrum/csvs')))('csv-spectrum: %s', async (name) => {
  const json = join(data, 'csv-spectrum/json', name.replace('.csv', '.json'));
  const expected = JSON.parse(readFileSync(json, 'utf8'));
  const columns = Object.keys(expected[0]).map((column) => `"${column}"`);
  await loader.db.query(`create table t (sk int, ${columns.map((column) => `${column} text`)})`);
  await loader.load({ source: join(data, 'csv-spectrum/csvs', name), table: 't' });
  expect(await loader.db.query(`select ${columns} from t order by sk`)).toEqual(expected);
});
