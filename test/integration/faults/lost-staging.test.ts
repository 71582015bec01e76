import { expect, test } from 'vitest';
import { resultOf, useSteps } from '../../support/steps.js';
import { auditAll, heldAt, input } from './races.js';
import { useReaders } from './scene.js';

const loader = useSteps();
useReaders(loader);
const { probes } = loader;

test.each([
  ['emptied', (table) => `truncate ${table}`],
  ['dropped', (table) => `drop table ${table}`],
  ['one row short', (table) => `delete from ${table} where k = 15`],
])('a partition whose staging is %s is the only one staged again', async (_, damage) => {
  const { paths, spec } = input(loader, 'a', 'b', 'c');
  const { handle, gate, loadId } = await heldAt(loader, spec, 'stage.committed');
  await probes.waitFor('stage.committed', {}, 3);
  const table = await loader.db.value(
    'select staging_table from gapfree.receipts where load_id = $1 and partition = 1',
    [loadId],
  );
  await loader.db.query(damage(`gapfree.${table}`));
  gate.release();

  await resultOf(handle);
  expect(probes.partitions('publish.partitionLost')).toEqual([1]);
  expect(probes.partitions('stage.started')).toEqual([0, 1, 1, 2]);
  await auditAll(loader.db, paths);
});
