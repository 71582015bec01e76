import { expect, test } from 'vitest';
import {
  auditAll,
  columns,
  heldAt,
  input,
  untilOneWaitsForALock,
} from '../../integration/faults/races.js';
import { processScene, watchForParts } from '../../integration/faults/scene.js';
import { audit } from '../../support/audit.js';
import { connect } from '../../support/database.js';
import { failureOf, resultOf } from '../../support/outcome.js';

const around = (step) => [`${step}.beforeCommit`, `${step}.committed`];
const points = [
  ...['plan', 'count', 'allocate', 'stage', 'publish'].flatMap(around),
  'cleanUp.started',
  'cleanUp.committed',
];
const tableAt = (point) => `at_${point.replace('.', '_').toLowerCase()}`;

// One death serves all the loads, because each recovery waits ten seconds for a heartbeat.
// A load that may reject rows is never adopted.
test.each([
  ['inserts', '1%'],
  ['adopts', 0],
])(
  'a worker that %s is killed just before and after each commit of each step',
  async (_, maxRejects) => {
    const scene = await processScene();
    const { db, probes } = scene;
    const { paths, spec } = input(scene, 'a', 'b');
    scene.write('ragged.csv', 'a,b\n1\n');

    let open: () => void;
    const gatesSet = new Promise<void>((resolve) => {
      open = resolve;
    });
    const doomed = await scene.startWorker({
      concurrency: 32,
      probe: async (point, details) => {
        await gatesSet;
        await probes.probe(point, details);
      },
    });
    const startHeld = async (point, given) => {
      const handle = await scene.start({
        ...given,
        table: tableAt(point),
        parallelism: 1,
        maxRejects,
      });
      const { loadId } = await handle.query('progress');
      return { point, handle, loadId, gate: probes.holdOnce(point, { loadId }) };
    };
    const [loads, failing] = await Promise.all([
      Promise.all(points.map((point) => startHeld(point, spec))),
      Promise.all(around('abandon').map((point) => startHeld(point, { source: 'ragged.csv' }))),
    ]);
    open();
    await Promise.all([...loads, ...failing].map(({ gate }) => gate.reached));
    expect(probes.seen('publish.adopted').length > 0, 'tables were adopted').toBe(maxRejects === 0);
    // Only now, because a snapshot from the start would keep every load from adopting.
    const unpublished = points.slice(0, points.indexOf('publish.committed'));
    const expectNoParts = await watchForParts(db, unpublished.map(tableAt));
    expect(await doomed.kill()).toMatchObject({ signal: 'SIGKILL' });
    await scene.startWorker();

    for (const { point, handle, loadId } of loads) {
      expect(await resultOf(handle), point).toMatchObject({ loadId, firstKey: '1', lastKey: '20' });
      await audit(db, tableAt(point), paths);
      const staged = probes.seen('stage.committed', { loadId }).map(({ partition }) => partition);
      expect(staged, `${point}: each partition is staged once`).toEqual([0, 1]);
    }
    for (const { point, handle } of failing) {
      expect(await failureOf(handle)).toMatchObject({ code: 'BAD_ROW' });
      expect(await db.exists(tableAt(point))).toBe(false);
    }
    expect(await db.rows(`select id from gapfree.loads where state = 'open'`)).toEqual([]);
    expect(await db.stagingTables()).toEqual([]);
    await expectNoParts();
  },
);

test('a frozen worker loses the table lock, and its attempts commit nothing when it thaws', async () => {
  const scene = await processScene();
  const { db, probes } = scene;
  await db.query(`create table t (sk bigint primary key, ${columns})`);
  const [first, second] = [input(scene, 'a'), input(scene, 'b')];
  const expectNoParts = await watchForParts(db, ['t', 'u']);
  const frozen = await scene.startWorker();
  const staging = await heldAt(scene, { ...second.spec, table: 'u' }, 'stage.beforeReceipt');
  const publishing = await heldAt(scene, first.spec, 'publish.beforeCommit');
  frozen.freeze();
  const holders = `select count(*)::int from pg_locks where relation = 't'::regclass and granted
    and mode = 'ShareRowExclusiveLock'
    and database = (select oid from pg_database where datname = current_database())`;
  expect(await db.value(holders), 'the frozen worker holds the lock').toBe(1);

  await scene.startWorker();
  await Promise.all([resultOf(publishing.handle), resultOf(staging.handle)]);
  expect(probes.seen('publish.locked', { loadId: publishing.loadId })).toHaveLength(2);
  expect(probes.seen('stage.beforeReceipt', { loadId: staging.loadId })).toHaveLength(2);

  frozen.thaw();
  publishing.gate.release();
  staging.gate.release();
  expect(await frozen.stop()).toMatchObject({ code: 0 });
  await auditAll(db, first.paths);
  await auditAll(db, second.paths, 'u');
  await expectNoParts();
});

test('SIGTERM hands a step over, even when no fault would be retried', async () => {
  const scene = await processScene();
  const { paths, spec } = input(scene, 'a', 'b');
  await scene.db.query(`create table t (sk bigint primary key, ${columns})`);
  const leaving = await scene.startWorker({ retryDeadlineMs: 0 });
  const holder = await connect(scene.db.url);
  await holder.query('begin; lock t in row exclusive mode');
  const handle = await scene.start(spec);
  await untilOneWaitsForALock(scene.db);

  expect(await leaving.stop()).toMatchObject({ code: 0 });
  const [pending] = (await handle.describe()).raw.pendingActivities;
  expect(pending.lastFailure.message).toContain('handed this step over');
  await holder.end();
  await scene.startWorker();
  await resultOf(handle);
  expect(scene.probes.partitions('stage.committed')).toEqual([0, 1]);
  await auditAll(scene.db, paths);
});
