import { expect, test, vi } from 'vitest';
import { failureOf, resultOf, useLoader } from '../support/loader.js';
import { auditAll, heldAt, input } from './faults/races.js';

const loader = useLoader();
const { write, load, probes } = loader;

const anotherLoad = () =>
  load({ source: write('other.csv', 'n\n1\n'), table: 'other', reload: true });
const stateOf = (loadId) =>
  loader.db.value('select state from gapfree.loads where id = $1', [loadId]);

/** A load whose rows are staged, and whose publish has not yet begun. */
async function stagedLoad() {
  const gate = probes.holdOnce('stage.committed');
  const handle = await loader.start({ source: write('a.csv', 'n\n1\n'), table: 't' });
  const { loadId } = await gate.reached;
  expect(await loader.db.stagingTables()).toHaveLength(1);
  return { handle, gate, loadId };
}

test('a terminated load is abandoned by a later plan, and its staging dropped', async () => {
  const { handle, loadId } = await stagedLoad();
  await handle.terminate();
  // A sweep that gets no prompt answer from Temporal leaves its work to the next.
  await vi.waitFor(
    async () => {
      await anotherLoad();
      expect(await stateOf(loadId)).toBe('abandoned');
      expect(await loader.db.stagingTables()).toEqual([]);
    },
    { timeout: 60_000 },
  );
});

test('a load that is running, or that this Temporal does not know, is left alone', async () => {
  const { handle, gate, loadId } = await stagedLoad();
  await anotherLoad();
  await loader.db.query("update gapfree.loads set workflow_id = 'elsewhere' where id = $1", [
    loadId,
  ]);
  await anotherLoad();
  gate.release();
  expect((await resultOf(handle)).lastKey).toBe('1');
  expect(probes.seen('stage.committed', { loadId })).toHaveLength(1);
});

test('the sweeper drops the shared table of a terminated load, but not that of a running one', async () => {
  const { paths, spec } = input(loader, 'a', 'b', 'c');
  spec.parallelism = 1;
  const dead = await heldAt(loader, { ...spec, table: 'u' }, 'allocate.committed');
  const running = await heldAt(loader, spec, 'allocate.committed');
  expect(await loader.db.stagingTables()).toHaveLength(2);
  await dead.handle.terminate();
  await failureOf(dead.handle);
  // A sweep that gets no prompt answer from Temporal leaves its work to the next.
  await vi.waitFor(
    async () => {
      await loader.load({ source: { rows: [] }, table: 'other' });
      expect(await loader.db.stagingTables()).toEqual([
        expect.stringContaining(running.loadId.slice(0, 8)),
      ]);
    },
    { timeout: 60_000 },
  );
  running.gate.release();
  await resultOf(running.handle);
  await auditAll(loader.db, paths);
});

test('seven days without progress end a load, even a running one', async () => {
  const { handle, gate, loadId } = await stagedLoad();
  const longAgo = "now() - interval '8 days'";
  await loader.db.query(`update gapfree.loads set planned_at = ${longAgo};
    update gapfree.partitions set counted_at = ${longAgo}`);
  await anotherLoad();
  expect(await stateOf(loadId)).toBe('open');
  await loader.db.query(`update gapfree.receipts set staged_at = ${longAgo}`);
  await anotherLoad();
  gate.release();
  await expect(resultOf(handle)).rejects.toThrow(/ABANDONED.*no progress for 7 days/);
  expect(await loader.db.exists('t')).toBe(false);
});

test('after thirty days the detail goes, while file memory and key ranges stay', async () => {
  const spec = { source: write('a.csv', 'n\n1\n'), table: 't' };
  const [published, noOp] = [await load(spec), await load(spec)];
  await loader.db.query("update gapfree.loads set finished_at = now() - interval '31 days'");
  expect((await load(spec)).status).toBe('no-op');
  const rowsIn = (table) =>
    loader.db.value(`select count(*)::int from gapfree.${table} where load_id = $1`, [
      published.loadId,
    ]);
  const kept = await Promise.all(['partitions', 'receipts', 'files', 'key_ranges'].map(rowsIn));
  expect(kept).toEqual([0, 0, 1, 1]);
  expect(await stateOf(noOp.loadId)).toBeUndefined();
});
