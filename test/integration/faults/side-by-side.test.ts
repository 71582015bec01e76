import { expect, test } from 'vitest';
import { GapfreeError } from '../../../core/errors.js';
import { failureOf, resultOf, useSteps } from '../../support/steps.js';
import { heldAt } from './races.js';
import { useReaders } from './scene.js';

const loader = useSteps();
useReaders(loader);
const { probes } = loader;

const csv = (header, note) =>
  `${header}\n${Array.from({ length: 30 }, (_, at) => `${at + 1},${note}\n`).join('')}`;

function pairedSpec() {
  const sideBySide = [
    loader.write('a.csv', csv('n,x', 'left')),
    loader.write('b.csv', csv('m,y', 'the right')),
  ];
  // With a lane each, the partitions have staging tables of their own.
  return { table: 't', source: { sideBySide }, partitionBytes: 100, parallelism: 16 };
}

test('pairs survive a failed attempt and lost staging', async () => {
  const attempt = probes.holdOnce('stage.beforeReceipt', { partition: 2 });
  void attempt.reached.then(() =>
    attempt.fail(new GapfreeError('SOURCE_UNAVAILABLE', 'It broke.')),
  );
  const { handle, gate, loadId } = await heldAt(loader, pairedSpec(), 'stage.committed', {
    partition: 1,
  });
  const table = await loader.db.value(
    'select staging_table from gapfree.receipts where load_id = $1 and partition = 1',
    [loadId],
  );
  await loader.db.query(`truncate gapfree.${table}`);
  gate.release();

  expect((await resultOf(handle)).rows.inserted).toBe(30);
  expect(probes.partitions('stage.started').filter((at) => at < 3)).toEqual([0, 1, 1, 2, 2]);
  expect(await loader.db.value('select count(*)::int from t where sk = n and n = m')).toBe(30);
  expect(await loader.db.stagingTables()).toEqual([]);
});

test('a right side that changes after counting publishes nothing', async () => {
  const { handle, gate } = await heldAt(loader, pairedSpec(), 'allocate.committed');
  const file = loader.write('b.csv', csv('m,y', 'the wrong'));
  gate.release();
  expect(await failureOf(handle)).toMatchObject({ code: 'FILE_CHANGED', file });
  expect(await loader.db.value("select to_regclass('t')")).toBeNull();
});
