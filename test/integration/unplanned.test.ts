import { expect, test } from 'vitest';
import { openDatabase } from '../../warehouse/database.js';
import { findLoad } from '../../warehouse/ledger/find-loads.js';
import { dropStaging } from '../../warehouse/staging/drop-staging.js';
import { resultOf, useSteps } from '../support/steps.js';

const sourceConnections = new Map();
const loader = useSteps({ sourceConnections });
const { probes } = loader;

async function inLedger(work) {
  const db = openDatabase(loader.db.url);
  return work(db).finally(() => db.close());
}

test.each([
  ['T', 'public.t'],
  ['"a.b"', 'public."a.b"'],
  ['pg_catalog.t', 'pg_catalog.t'],
])('a load into %s that fails before its plan is listed under %s', async (table, listed) => {
  const { loadId } = await loader.failure({ source: 'none/*.csv', table });
  expect((await inLedger((db) => findLoad(db, loadId))).table).toBe(listed);
});

test("a query's spool outlives a sweep and a late clean-up before its plan is stored", async () => {
  sourceConnections.set('shop', loader.db.url);
  const gate = probes.holdOnce('plan.beforeCommit');
  const source = { query: 'select 1 as n', connection: 'shop' };
  const handle = await loader.start({ source, table: 't' });
  const { loadId } = await gate.reached;
  const spools = await loader.db.stagingTables();
  expect(spools).toEqual([expect.stringContaining('_query_')]);

  await loader.load({ source: { rows: [{ n: 1 }] }, table: 'other' });
  expect(await loader.db.stagingTables()).toEqual(spools);
  await inLedger((db) => dropStaging(db, loadId));
  expect(await loader.db.stagingTables()).toEqual(spools);
  gate.release();
  expect((await resultOf(handle)).lastKey).toBe('1');
  expect(probes.seen('plan.committed', { loadId })).toHaveLength(1);
});
