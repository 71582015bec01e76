import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { openDatabase } from '../../warehouse/database.js';
import { findLoad } from '../../warehouse/ledger/find-loads.js';
import { dropStaging } from '../../warehouse/staging/drop-staging.js';
import { writeSpool } from '../../warehouse/staging/spool.js';
import { newStagingName } from '../../warehouse/staging/staging-table.js';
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

test("a query's spool outlives a sweep before its plan is stored", async () => {
  sourceConnections.set('shop', loader.db.url);
  const gate = probes.holdOnce('plan.beforeCommit');
  const source = { query: 'select 1 as n', connection: 'shop' };
  const handle = await loader.start({ source, table: 't' });
  const { loadId } = await gate.reached;
  const spools = await loader.db.stagingTables();
  expect(spools).toEqual([expect.stringContaining('_query_')]);

  await loader.load({ source: { rows: [{ n: 1 }] }, table: 'other' });
  expect(await loader.db.stagingTables()).toEqual(spools);
  gate.release();
  expect((await resultOf(handle)).lastKey).toBe('1');
  expect(probes.seen('plan.committed', { loadId })).toHaveLength(1);
});

test('a spool is swept once it is old or its load has ended, and the next plan keeps its own', async () => {
  const gate = probes.holdOnce('count.started');
  const handle = await loader.start({ source: { rows: [{ n: 1 }] }, table: 't' });
  const open = (await gate.reached).loadId;
  const ended = (await loader.failure({ source: 'none/*.csv', table: 't' })).loadId;
  const [next, old] = await inLedger(async (db) => {
    const names = [open, randomUUID(), ended].map((loadId) =>
      newStagingName({ loadId, generation: 2 }, 'query'),
    );
    for (const name of names) await db.transaction((tx) => writeSpool(tx, name, []));
    await dropStaging(db, open);
    return names;
  });
  const longAgo = Math.floor(Date.now() / 1000) - 13 * 3600;
  await loader.db.query(`comment on table gapfree.${old} is '${longAgo}'`);
  await loader.load({ source: { rows: [] }, table: 'other' });
  expect(await loader.db.stagingTables()).toEqual([expect.stringContaining(next)]);
  gate.release();
  await resultOf(handle);
});
