import { expect, test } from 'vitest';
import { resultOf, useSteps } from '../../support/steps.js';
import { auditAll, columns, heldAt, input, untilOneWaitsForALock } from './races.js';
import { useReaders } from './scene.js';

const loader = useSteps();
const readers = useReaders(loader, `batch <> 'x'`);
const { probes } = loader;

const createTable = () =>
  loader.db.query(
    `create table t (sk bigint generated always as identity primary key, ${columns})`,
  );

/** The second load reaches the table while the first holds it. Resolves to both results. */
async function race(firstSpec, secondSpec) {
  const second = await heldAt(loader, secondSpec, 'publish.beforeLock');
  const first = await heldAt(loader, firstSpec, 'publish.beforeCommit');
  await readers.look();
  second.gate.release();
  await untilOneWaitsForALock(loader.db);
  first.gate.release();
  return Promise.all([resultOf(first.handle), resultOf(second.handle)]);
}

test('of two first loads, one creates the table and the other plans again', async () => {
  const [a, b] = [input(loader, 'a'), input(loader, 'b')];
  const [, { loadId }] = await race(a.spec, b.spec);
  expect(probes.seen('plan.committed', { loadId })).toHaveLength(2);
  await auditAll(loader.db, [...a.paths, ...b.paths]);
});

test('a load that is overtaken shifts its keys, without staging again', async () => {
  await createTable();
  const [a, b] = [input(loader, 'a'), input(loader, 'b', 'c')];
  const [, { loadId, firstKey }] = await race(a.spec, b.spec);
  expect(firstKey).toBe('11');
  expect(probes.seen('stage.started', { loadId })).toHaveLength(2);
  await auditAll(loader.db, [...a.paths, ...b.paths]);
});

test('a file that two loads take is loaded once', async () => {
  await createTable();
  const both = input(loader, 'a', 'b');
  const [, second] = await race(input(loader, 'a').spec, both.spec);
  expect(probes.seen('plan.committed', { loadId: second.loadId })).toHaveLength(2);
  expect(second.files).toEqual({ loaded: 1, skipped: 1 });
  await auditAll(loader.db, both.paths);
});

test('a plain INSERT during publish waits, and follows on', async () => {
  await createTable();
  const { paths, spec } = input(loader, 'a');
  const { handle, gate } = await heldAt(loader, spec, 'publish.locked');
  const insert = loader.db.value(
    `insert into t (batch, n, memo) values ('x', 1, 'y') returning sk`,
  );
  expect(await Promise.race([insert, untilOneWaitsForALock(loader.db)])).toBeUndefined();
  expect(await loader.db.value('select count(*) from t'), 'a reader goes on').toBe('0');
  gate.release();

  await resultOf(handle);
  expect(await insert).toBe('11');
  await auditAll(loader.db, [...paths, loader.write('x.csv', 'batch,n,memo\nx,1,y\n')]);
});
