import { expect, onTestFinished, test } from 'vitest';
import { stage } from '../../../steps/stage.js';
import { connect } from '../../support/database.js';
import { resultOf, useSteps } from '../../support/steps.js';
import { auditAll, heldAt, input, zombie } from './races.js';

const loader = useSteps();
const { probes } = loader;

/** More partitions than lanes, into a table that does not exist. */
function adoptable() {
  const { paths, spec } = input(loader, 'a', 'b', 'c');
  return { paths, spec: { ...spec, parallelism: 1 } };
}

test('an adopted table is the one that insert makes, grants included', async () => {
  const { db } = loader;
  await db.query('alter default privileges in schema public grant select on tables to public');
  const source = loader.write('a.csv', `c1,k,c0\n${'1,x,2031-03-30\n'.repeat(30)}`);
  const describe = () =>
    db.rows(`select relacl::text, reloptions, relpersistence, reltype::regtype::text,
        array(select attname || format_type(atttypid, atttypmod) || attnotnull from pg_attribute
              where attrelid = c.oid and attnum > 0 order by attnum),
        array(select conname || pg_get_constraintdef(oid) from pg_constraint where conrelid = c.oid order by 1),
        array(select pg_get_indexdef(indexrelid) from pg_index where indrelid = c.oid),
        array(select t::text from t order by sk)
      from pg_class c where oid = 't'::regclass`);
  await loader.load({ source, table: 't' });
  const inserted = await describe();
  expect(inserted[0][0]).toContain('=r/');
  await db.query('drop table t');
  await loader.load({ source, table: 't', partitionBytes: 100, parallelism: 2 });
  expect(probes.seen('publish.adopted')).toHaveLength(1);
  expect(await describe()).toEqual(inserted);
  expect(await db.stagingTables()).toEqual([]);
});

test('a snapshot taken between two stages sees none of the load', async () => {
  const { paths, spec } = adoptable();
  const { handle, gate } = await heldAt(loader, spec, 'stage.started', { partition: 1 });
  const reader = await connect(loader.db.url);
  onTestFinished(() => reader.end());
  await reader.query('begin isolation level repeatable read; select 1');
  gate.release();
  await resultOf(handle);
  const { rows } = await reader.query('select count(*) from t');
  await reader.query('rollback');
  expect(rows).toEqual([{ count: '0' }]);
  await auditAll(loader.db, paths);
});

test('a late attempt adds no row, and a stalled one does not hold up the load', async () => {
  const { paths, spec } = adoptable();
  const { handle, gate, ref } = await heldAt(loader, spec, 'stage.started');
  const finishLate = await zombie(loader, stage, ref, 0).runUntil('stage.beforeReceipt');
  gate.release();
  await probes.waitFor('publish.committed');
  await expect(finishLate()).rejects.toThrow('no longer open');
  await resultOf(handle);
  await auditAll(loader.db, paths);
});

test.each(['truncate', 'drop table'])(
  'after %s of the shared table, it plans again',
  async (damage) => {
    const { paths, spec } = adoptable();
    const { handle, gate } = await heldAt(loader, spec, 'stage.started', { partition: 2 });
    await loader.db.query(`${damage} ${(await loader.db.stagingTables())[0]}`);
    gate.release();
    await resultOf(handle);
    expect(probes.seen('plan.committed')).toHaveLength(2);
    await auditAll(loader.db, paths);
  },
);

test('a load that loses the race to create the table appends to it', async () => {
  const [rival, { paths, spec }] = [input(loader, 'r'), adoptable()];
  const { handle, gate } = await heldAt(loader, spec, 'stage.committed', { partition: 2 });
  await loader.load(rival.spec);
  gate.release();
  await resultOf(handle);
  await auditAll(loader.db, [...rival.paths, ...paths]);
});
