import { readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { useSteps } from '../support/steps.js';
import { applyCheck, checkAllValues, checkEpochs } from './checks.js';

const extensions = ['.csv', '.tsv', '.jsonl', '.xlsx', '.parquet'];

const data = process.env.GAPFREE_TEST_DATA;
const { files, sp500 } = JSON.parse(readFileSync(join(data, 'expected.json'), 'utf8'));
const snapshots = sp500.type1.map(({ file, read }) => [
  file,
  { rows: read, columns: 8, checks: [] },
]);
const cases = [...Object.entries(files), ...snapshots]
  .filter(([file]) => extensions.includes(extname(file)))
  .map(([file, expected], index) => [file, expected, `corpus.file_${index}`]);
const loader = useSteps();

// Tests end one by one, as the loader tidies up after each. The next few loads run meanwhile.
const loads = new Map();
function load([file, , table]) {
  if (!loads.has(file)) {
    loads.set(file, loader.load({ source: join(data, file), table }));
    loads.get(file).catch(() => {});
  }
  return loads.get(file);
}

beforeAll(() => loader.db.query('create schema corpus'));
afterAll(() => Promise.allSettled(loads.values()));

test.each(cases)('%s loads with no options', async (file, expected, table) => {
  const { db } = loader;
  const at = cases.findIndex(([name]) => name === file);
  const { rows } = await cases.slice(at, at + 4).map(load)[0];
  expect(rows).toMatchObject({ read: expected.rows, inserted: expected.rows });
  const keys = `select count(*)::int, coalesce(max(sk), 0)::int from ${table}`;
  expect(await db.rows(keys)).toEqual([[expected.rows, expected.rows]]);
  expect(Object.keys(await db.types(table))).toHaveLength(expected.columns + 1);
  for (const check of expected.checks) await applyCheck(db, table, check);
  if (expected.allValues) await checkAllValues(db, table, join(data, expected.allValues));
  if (expected.epochMicroseconds) await checkEpochs(db, table, expected.epochMicroseconds);
});
