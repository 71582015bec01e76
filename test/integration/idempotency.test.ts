import { rmSync, utimesSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { failureOf, resultOf, useLoader } from '../support/loader.js';
import { heldAt } from './faults/races.js';

const loader = useLoader({ concurrency: 3, retryDeadlineMs: 0 });
const rows = [{ tree: 'ash', qty: 2 }, { tree: 'a "b",\nc' }];
const specWith = (idempotencyKey) => ({ source: { rows }, table: 't', idempotencyKey });
const trees = () => loader.db.rows('select sk::int, tree, qty::int from t order by sk');

async function untilWaiting(handle) {
  await vi.waitFor(async () => {
    const [pending] = (await handle.describe()).raw.pendingActivities;
    expect(pending.lastFailure.message).toContain('Waiting for load');
  }, 60_000);
}

test('inline rows are appended by every start that has no key', async () => {
  expect(await loader.load(specWith(undefined))).toMatchObject({ files: { loaded: 0 } });
  expect(await loader.load(specWith(undefined))).toMatchObject({ lastKey: '4', warnings: [] });
  expect((await trees()).slice(2)).toEqual([
    [3, 'ash', 2],
    [4, 'a "b",\nc', null],
  ]);
});

test.each([
  [[{ n: 2 ** 53 + 2 }], 'write it as a string'],
  [[['a']], 'must be an object'],
  [[{ memo: 'x'.repeat(1_000_000) }], 'at most 1 MB'],
])('inline rows that cannot come through whole are refused (%#)', async (rows, words) => {
  const { code, message } = await loader.failure({ source: { rows }, table: 't' });
  expect([code, message]).toEqual(['INVALID_SPEC', expect.stringContaining(words)]);
});

test('more workflows than the worker has slots wait for the first, and get its result', async () => {
  const first = await heldAt(loader, specWith('many'), 'stage.started');
  const same = { ...specWith('many'), table: 'public.T', parallelism: 2, mode: 'append' };
  const others = await Promise.all([1, 2, 3, 4].map(() => loader.start(same)));
  await Promise.all(others.map(untilWaiting));
  first.gate.release();
  const result = await resultOf(first.handle);
  expect(await Promise.all(others.map(resultOf))).toEqual(others.map(() => result));
  expect(await trees()).toHaveLength(2);
});

test('a key outlives its files, and refuses another spec but not another table', async () => {
  const spec = { source: loader.write('a.csv', 'n\n1\n'), table: 't', idempotencyKey: 'kept' };
  const result = await loader.load(spec);
  expect(await loader.load({ ...spec, table: 'u' })).toMatchObject({ table: 'public.u' });
  rmSync(spec.source);
  expect(await loader.load(spec)).toEqual(result);
  expect(await loader.failure(specWith('kept'))).toMatchObject({ code: 'IDEMPOTENCY_CONFLICT' });
});

test('a load that fails frees its key for the one that waits', async () => {
  const first = await heldAt(loader, specWith('freed'), 'stage.started');
  const second = await loader.start(specWith('freed'));
  await untilWaiting(second);
  await first.handle.cancel();
  await failureOf(first.handle);
  expect(await resultOf(second)).toMatchObject({ status: 'published', lastKey: '2' });
});

test('minAge leaves young files for a later load', async () => {
  const path = loader.write('drop/a.csv', 'n\n1\n');
  const spec = { source: { files: 'drop', minAge: '5m' }, table: 't' };
  const warnings = [expect.stringContaining('younger than minAge')];
  expect(await loader.load(spec)).toMatchObject({ status: 'no-op', warnings });
  const earlier = new Date(Date.now() - 301_000);
  utimesSync(path, earlier, earlier);
  expect(await loader.load(spec)).toMatchObject({ status: 'published', warnings: [] });
});
