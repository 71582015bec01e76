import { beforeEach, expect, test, vi } from 'vitest';
import { failureOf, resultOf, useLoader } from '../../support/loader.js';
import { auditAll, columns, heldAt, input } from './races.js';
import { useReaders } from './scene.js';

const loader = useLoader();
useReaders(loader);
const { probes } = loader;
beforeEach(() => loader.db.query(`create table t (sk bigint primary key, ${columns})`));

/** More partitions than lanes, into a table that exists. */
function overlapped() {
  const { paths, spec } = input(loader, 'a', 'b', 'c');
  return { paths, spec: { ...spec, parallelism: 1 } };
}

/** The steps that the workflow asked to publish, in order. */
async function publishers(handle) {
  const { events } = await handle.fetchHistory();
  return events
    .map((event) => event.activityTaskScheduledEventAttributes?.activityType.name)
    .filter((name) => name?.startsWith('publish'));
}

test('it moves rows while the last partition is staged, and no other publish follows', async () => {
  const { paths, spec } = overlapped();
  // Its patience begins with the lock, so little is left to do by then.
  const early = probes.holdOnce('publish.beforeLock');
  const { handle, gate } = await heldAt(loader, spec, 'stage.beforeReceipt', { partition: 2 });
  early.release();
  const moved = async () =>
    expect(await loader.db.value(`select pg_relation_size('t') > 0`)).toBe(true);
  await vi.waitFor(moved, 30_000);
  gate.release();
  await resultOf(handle);
  expect(await publishers(handle)).toEqual(['publishEarly']);
  await auditAll(loader.db, paths);
});

test.each([
  ['a rule', 'create rule r as on insert to t do also notify t'],
  ['a key into itself', 'alter table t add foreign key (n) references t'],
])('a table with %s gets its rows in one statement, from an ordinary publish', async (_, ddl) => {
  await loader.db.query(ddl);
  const { paths, spec } = overlapped();
  const handle = await loader.start(spec);
  await resultOf(handle);
  expect(await publishers(handle)).toEqual(['publishEarly', 'publish']);
  await auditAll(loader.db, paths);
});

test('it is not tried for partitions that are all staged at once', async () => {
  const handle = await loader.start({ ...overlapped().spec, parallelism: 3 });
  await resultOf(handle);
  expect(await publishers(handle)).toEqual(['publish']);
});

test('publish takes the table before the last partition is staged, and shifts its keys', async () => {
  const [rival, { paths, spec }] = [input(loader, 'r'), overlapped()];
  const { handle, gate, loadId } = await heldAt(loader, spec, 'allocate.committed');
  await loader.load(rival.spec);
  const last = probes.holdOnce('stage.started', { partition: 2 });
  gate.release();
  await probes.waitFor('publish.locked', { loadId });
  last.release();
  expect(await resultOf(handle)).toMatchObject({ firstKey: '11', lastKey: '40' });
  await auditAll(loader.db, [...rival.paths, ...paths]);
});

test('a stalled partition makes it give up the lock, and another load goes first', async () => {
  const [rival, { paths, spec }] = [input(loader, 'r'), overlapped()];
  const { handle, gate } = await heldAt(loader, spec, 'stage.beforeReceipt', { partition: 1 });
  await probes.waitFor('publish.locked');
  expect(await loader.load(rival.spec)).toMatchObject({ firstKey: '1' });
  await probes.waitFor('publish.gaveWay');
  gate.release();
  await resultOf(handle);
  expect(probes.partitions('stage.committed')).toEqual([0, 0, 1, 2]);
  await auditAll(loader.db, [...rival.paths, ...paths]);
});

test('staging that is lost under it is staged again', async () => {
  const { paths, spec } = overlapped();
  const { handle, gate } = await heldAt(loader, spec, 'publish.beforeLock');
  await probes.waitFor('stage.committed', {}, 3);
  await loader.db.query(`truncate gapfree.${(await loader.db.stagingTables()).sort()[1]}`);
  gate.release();
  await resultOf(handle);
  expect(probes.partitions('publish.partitionLost')).toEqual([1]);
  await auditAll(loader.db, paths);
});

test('it publishes nothing for a load that was abandoned meanwhile', async () => {
  const { handle, gate, loadId } = await heldAt(loader, overlapped().spec, 'publish.beforeLock');
  await probes.waitFor('stage.committed', {}, 3);
  await loader.db.query(`update gapfree.loads set state = 'abandoned' where id = $1`, [loadId]);
  gate.release();
  expect(await failureOf(handle)).toMatchObject({ code: 'ABANDONED' });
  await auditAll(loader.db, []);
});

test('a bad row in the last partition takes back the rows that were moved', async () => {
  const { spec } = overlapped();
  loader.write('c.csv', 'batch,n,memo\nc,many,x\n'.padEnd(100, '\n'));
  expect(await loader.failure(spec)).toMatchObject({ code: 'BAD_VALUE' });
  await auditAll(loader.db, []);
});
