import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { publishTogether } from '../../steps/publish-together.js';
import { cancelled } from '../../workflows/failures.js';
import {
  untilHeldAttemptHangsUp,
  untilOneWaitsForALock,
  untilSessions,
  zombie,
} from '../integration/faults/races.js';
import { failureOf, resultOf, useLoader } from '../support/loader.js';
import { heldPipeline, loadsOf, startPipeline } from '../support/pipelines.js';
import { startProxy, transactions } from '../support/proxy.js';
import { startReaders } from '../support/readers.js';
import { nightOfStar, starNights } from '../support/together.js';

const loader = useLoader();
const { probes } = loader;
const night = (n, more?) => ({ atomic: true, loads: nightOfStar(loader, n, more) });
const [lastNight, tonight] = ['111 x2', '222 x3'];

let proxy: Awaited<ReturnType<typeof startProxy>>;
beforeAll(async () => {
  proxy = await startProxy(loader.db.url);
  loader.connections.set('flaky', proxy.url);
});
afterAll(() => proxy.close());

let readers: Awaited<ReturnType<typeof startReaders>>;
beforeEach(async () => {
  await resultOf(await startPipeline(loader, night(1)));
  probes.reset();
  readers = await startReaders(loader.db.url, ['star'], { query: () => starNights, pauseMs: 50 });
});
afterEach(() => readers.stop());

/** Readers have seen just these stars, the keys have no gap, and nothing is left open or staged. */
async function expectSeen(...stars) {
  const { db } = loader;
  expect((await readers.stop()).star).toEqual(stars);
  for (const table of ['customers', 'products', 'sales'])
    expect(await db.value(`select min(sk) = 1 and max(sk) = count(*) from ${table}`)).toBe(true);
  expect(await db.rows(`select id from gapfree.loads where state = 'open'`)).toEqual([]);
  expect(await db.stagingTables()).toEqual([]);
}

async function expectPublished(handle) {
  const { loads } = await resultOf(handle);
  expect(loads.map(({ status, lastKey }) => `${status} ${lastKey}`)).toEqual(
    Array(3).fill('published 3'),
  );
  await expectSeen(lastNight, tonight);
}

/** Holds tonight's pipeline when all of it is staged, before it has locked a table. */
async function staged(more?) {
  const gate = probes.holdOnce('publish.beforeLocks');
  const handle = await startPipeline(loader, night(2, more));
  await gate.reached;
  const refs = (await loadsOf(handle)).map(({ loadId }) => ({
    loadId,
    generation: 1,
    connection: 'default',
  }));
  return { handle, gate, refs };
}

test.each([
  ['its answer', 'loseCommitAnswer', 3],
  ['itself', 'loseCommit', 6],
])('a COMMIT that loses %s publishes every load once', async (_, fault, written) => {
  const fired = proxy[fault](transactions.publish);
  await expectPublished(await startPipeline(loader, night(2, { connection: 'flaky' })));
  await fired;
  expect(probes.seen('publish.locked')).toHaveLength(written);
});

test('a connection that dies between two loads takes the first with it', async () => {
  const { handle, gate } = await heldPipeline(
    loader,
    night(2, { connection: 'flaky' }),
    'publish.locked',
    2,
  );
  await readers.look();
  expect(proxy.cutAll()).toBeGreaterThan(0);
  gate.release();
  await expectPublished(handle);
  expect(probes.seen('publish.locked')).toHaveLength(6);
});

describe('a cancellation', () => {
  test('just before the commit publishes nothing', async () => {
    const gate = probes.holdOnce('publish.beforeCommit');
    const handle = await startPipeline(loader, night(2));
    await gate.reached;
    await handle.cancel();
    await untilHeldAttemptHangsUp(loader.db);
    gate.release();
    await expect(handle.result()).rejects.toThrow('cancelled');
    await expectSeen(lastNight);
  });

  test('just after it reports every load as published', async () => {
    const gate = probes.holdOnce('publish.committed');
    const handle = await startPipeline(loader, night(2));
    await gate.reached;
    await handle.cancel();
    gate.fail(cancelled());
    await expectPublished(handle);
    expect(probes.seen('abandon.committed')).toHaveLength(3);
  });
});

test('staging that every load has lost is made again in one round', async () => {
  const { handle, gate } = await heldPipeline(loader, night(2), 'stage.committed', 2);
  for (const table of await loader.db.stagingTables())
    await loader.db.query(`truncate gapfree.${table}`);
  gate.release();
  await expectPublished(handle);
  expect(probes.seen('publish.partitionLost')).toHaveLength(3);
  expect(probes.seen('plan.committed')).toHaveLength(3);
});

test('a dimension that has changed is planned again, with its facts', async () => {
  const { handle, gate, refs } = await staged();
  await loader.db.query('alter table products add note text');
  gate.release();
  await expectPublished(handle);
  expect(probes.seen('plan.committed', { generation: 2 }).map(({ loadId }) => loadId)).toEqual(
    refs.slice(1).map(({ loadId }) => loadId),
  );
});

describe('a late attempt', () => {
  /** Holds the pipeline's own attempt back, by way of the last stage. */
  async function almostStaged() {
    const { handle, gate } = await heldPipeline(loader, night(2), 'stage.committed', 2);
    const refs = (await loadsOf(handle)).map(({ loadId }) => ({
      loadId,
      generation: 1,
      connection: 'default',
    }));
    return { handle, gate, late: zombie(loader, publishTogether, refs) };
  }

  test('that commits first gives the pipeline its results', async () => {
    const { handle, gate, late } = await almostStaged();
    const commit = await late.runUntil('publish.beforeCommit');
    gate.release();
    await untilOneWaitsForALock(loader.db);
    const { results } = await commit();
    await expectPublished(handle);
    expect((await handle.result()).loads).toEqual(results);
    expect(probes.seen('publish.locked')).toEqual([]);
  });

  test('that commits while the loads give up has published them all, and the pipeline says so', async () => {
    const { handle, gate, late } = await almostStaged();
    const own = probes.holdOnce('publish.beforeLocks');
    gate.release();
    await own.reached;
    const commit = late.runUntil('publish.beforeCommit');
    await untilOneWaitsForALock(loader.db);
    own.fail(new Error('A fault that is not retried'));
    const finish = await commit;
    await untilSessions(loader.db, `wait_event_type = 'Lock'`, 3);
    await finish();
    await expectPublished(handle);
  });

  test('that comes after a failure publishes nothing', async () => {
    const { handle, gate, late } = await almostStaged();
    await loader.db.query('alter table sales add constraint early check (night < 2)');
    gate.release();
    expect(await failureOf(handle)).toMatchObject({
      code: 'CONSTRAINT_VIOLATION',
      message: expect.stringMatching(/Load 3 of 3.*Nothing was published to any table/s),
    });
    await loader.db.query('alter table sales drop constraint early');
    await expect(late.run()).rejects.toMatchObject({
      code: expect.stringMatching(/^(CANCELLED|ABANDONED)$/),
    });
    await expectSeen(lastNight);
  });
});
