import { beforeEach, expect, test, vi } from 'vitest';
import { resultOf, useSteps } from '../../support/steps.js';
import { heldAt, input, untilSessions } from './races.js';

const calls = { setUp: [], tearDown: [] };
const lifeCycle = {
  input: { n: 'integer' },
  columns: { batch: 'text', n: 'integer' },
  setUp(_, { partition }) {
    calls.setUp.push(partition);
    return partition;
  },
  tearDown: (partition) => calls.tearDown.push(partition),
};
const transforms = {
  evenThrice: { ...lifeCycle, row: (row) => (row.n % 2 ? null : [row, row, row]) },
  hangs: { ...lifeCycle, row: () => new Promise(() => {}) },
};
const loader = useSteps({ transforms });
const { probes } = loader;
const copying = `state = 'active' and query like 'copy %'`;
beforeEach(() => void Object.assign(calls, { setUp: [], tearDown: [] }));

test('after a dropped connection and lost staging, each run is torn down and one is published', async () => {
  const spec = { ...input(loader, 'a', 'b', 'c').spec, transform: { name: 'evenThrice' } };
  const last = probes.holdOnce('stage.committed', { partition: 0 });
  const { handle, gate, loadId } = await heldAt(loader, spec, 'stage.copying', { partition: 0 });
  await probes.waitFor('stage.committed', {}, 2);
  await untilSessions(loader.db, copying, 1);
  await loader.db.query(`select pg_terminate_backend(pid, 10000) from pg_stat_activity
    where datname = current_database() and ${copying}`);
  gate.release();
  await last.reached;
  const staging = await loader.db.value(
    'select staging_table from gapfree.receipts where load_id = $1 and partition = 1',
    [loadId],
  );
  await loader.db.query(`truncate gapfree.${staging}`);
  last.release();

  expect((await resultOf(handle)).rows).toMatchObject({
    read: 30,
    added: 30,
    dropped: 15,
    inserted: 45,
  });
  expect(calls.setUp.sort()).toEqual([0, 0, 1, 1, 2]);
  expect(calls.tearDown.sort()).toEqual([0, 0, 1, 1, 2]);
  const rows = await loader.db.value(`select json_agg(sk || batch order by sk) from t`);
  expect(rows).toEqual(Array.from({ length: 45 }, (_, at) => at + 1 + 'abc'[Math.floor(at / 15)]));
  expect(await loader.db.stagingTables()).toEqual([]);
});

test('a transform that hangs is not idle to PostgreSQL, and is torn down when cancelled', async () => {
  const handle = await loader.start({ ...input(loader, 'a').spec, transform: { name: 'hangs' } });
  await vi.waitFor(() => expect(calls.setUp).toEqual([0]), { timeout: 30_000 });
  await untilSessions(loader.db, copying, 1);
  await handle.cancel();
  await expect(handle.result()).rejects.toThrow();
  await vi.waitFor(() => expect(calls.tearDown).toEqual([0]), { timeout: 30_000 });
  expect(await loader.db.value(`select to_regclass('t')`)).toBeNull();
});
