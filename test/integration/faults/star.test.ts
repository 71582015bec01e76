import { afterAll, beforeAll, expect, test } from 'vitest';
import { starScenario } from '../../soak/kinds/star.js';
import { Random } from '../../soak/random.js';
import { startProxy, transactions } from '../../support/proxy.js';
import { resultOf, useSteps } from '../../support/steps.js';
import { heldAt, untilSessions } from './races.js';

const loader = useSteps();
const { probes } = loader;
let proxy: Awaited<ReturnType<typeof startProxy>>;
beforeAll(async () => {
  proxy = await startProxy(loader.db.url);
  loader.connections.set('flaky', proxy.url);
});
afterAll(() => proxy.close());

/** Holds a snapshot, an append and a replace, all staged, on one dimension that has members. */
async function stagedStar(seed) {
  const { db } = loader;
  const star = starScenario(new Random(seed), 'd', [
    ['merge', 'replace'],
    ['snapshot', 'append', 'replace'],
  ]);
  for (const [path, content] of star.files) loader.write(path, content);
  await db.query(star.setUp);
  const [earlier, rivals] = star.waves;
  const published = [];
  for (const load of earlier) published.push({ load, result: await loader.load(load.spec) });
  const held = [];
  for (const load of rivals) {
    const spec = { ...load.spec, connection: 'flaky', partitionBytes: 1_000_000 };
    held.push({ load, ...(await heldAt(loader, spec, 'stage.committed')) });
  }

  const reads = [];
  return {
    held,
    release: () => held.map(({ gate }) => gate.release()),
    read: async () => reads.push(...(await db.query(star.read))),
    async audit() {
      for (const { load, handle } of held) published.push({ load, result: await resultOf(handle) });
      await this.read();
      expect((await star.audit(db.query, { published, reads })).violations).toEqual([]);
      expect(await db.stagingTables()).toEqual([]);
    },
  };
}

test('connections die while one load has written the dimension and two wait for it', async () => {
  const star = await stagedStar('cut');
  const writing = probes.holdOnce('publish.beforeCommit');
  star.held[1].gate.release();
  const { loadId } = await writing.reached;
  star.release();
  await untilSessions(loader.db, `wait_event_type = 'Lock'`, 2);
  await star.read();
  expect(proxy.cutAll()).toBeGreaterThanOrEqual(3);
  writing.release();

  await star.audit();
  expect(probes.seen('publish.beforeCommit', { loadId })).toHaveLength(2);
});

test('all three lose their staging', async () => {
  const star = await stagedStar('lost');
  for (const table of await loader.db.stagingTables()) {
    await loader.db.query(`truncate gapfree.${table}`);
  }
  star.release();

  await star.audit();
  expect(probes.seen('publish.partitionLost')).toHaveLength(3);
});

test('all three lose the answer to their COMMIT', async () => {
  const star = await stagedStar('answer');
  const fired = star.held.map(() => proxy.loseCommitAnswer(transactions.publish));
  star.release();

  await star.audit();
  await Promise.all(fired);
  for (const { loadId } of star.held) {
    expect(probes.seen('publish.beforeCommit', { loadId })).toHaveLength(1);
  }
});
