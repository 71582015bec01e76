import { describe, expect, test } from 'vitest';
import { cleanUp } from '../../../steps/clean-up.js';
import { abandonLoad } from '../../../warehouse/ledger/abandon-load.js';
import { cancelled } from '../../../workflows/failures.js';
import { resultOf, useLoader } from '../../support/loader.js';
import {
  auditAll,
  heldAt,
  input,
  resetWorkflow,
  stateOf,
  untilHeldAttemptHangsUp,
  zombie,
} from './races.js';
import { useReaders } from './scene.js';

const loader = useLoader();
useReaders(loader);
const { probes } = loader;

/** Ends a load whose workflow is gone, whether or not a sweep has got there first. */
function clearAway(ref) {
  return zombie(loader, async (context) => {
    await abandonLoad(context.db, ref.loadId, cancelled().toJSON());
    await cleanUp(context, ref);
  }).run();
}

describe('cancellation', () => {
  test.each([
    'plan.beforeCommit',
    'count.started',
    'allocate.beforeCommit',
    'stage.beforeCommit',
    'publish.beforeCommit',
  ])('at %s uses no key', async (point) => {
    const { paths, spec } = input(loader, 'a');
    const { handle, gate, loadId } = await heldAt(loader, spec, point);
    await handle.cancel();
    await untilHeldAttemptHangsUp(loader.db);
    gate.release();

    await expect(handle.result()).rejects.toThrow('cancelled');
    expect(await stateOf(loader.db, loadId)).toBe('abandoned');
    expect(await loader.db.exists('t')).toBe(false);
    expect(await loader.db.stagingTables()).toEqual([]);
    await loader.load(spec);
    await auditAll(loader.db, paths);
  });

  test('that loses the race to publish reports the load as published', async () => {
    const { paths, spec } = input(loader, 'a');
    const { handle, gate } = await heldAt(loader, spec, 'publish.committed');
    await handle.cancel();
    gate.fail(cancelled());

    expect(await resultOf(handle)).toMatchObject({ status: 'published', lastKey: '10' });
    expect(probes.seen('abandon.committed')).toHaveLength(1);
    await auditAll(loader.db, paths);
  });

  test('during clean-up changes nothing', async () => {
    const { paths, spec } = input(loader, 'a');
    const { handle, gate } = await heldAt(loader, spec, 'cleanUp.started');
    await handle.cancel();
    gate.release();

    expect(await resultOf(handle)).toMatchObject({ status: 'published' });
    expect((await handle.describe()).raw.workflowExtendedInfo.cancelRequested).toBe(true);
    await auditAll(loader.db, paths);
  });
});

test.each(['stage.committed', 'publish.beforeCommit'])(
  'a workflow terminated at %s leaves no hole and blocks nobody',
  async (point) => {
    const { handle, ref } = await heldAt(loader, input(loader, 'a').spec, point);
    await handle.terminate();
    await expect(handle.result()).rejects.toThrow();
    expect(await loader.db.stagingTables()).toHaveLength(1);

    const { paths, spec } = input(loader, 'b', 'a');
    await loader.load(spec);
    await clearAway(ref);
    await auditAll(loader.db, paths);
  },
);

describe('a reset', () => {
  test('before publish carries on with the same load and its staging', async () => {
    const { paths, spec } = input(loader, 'a');
    const { handle, loadId } = await heldAt(loader, spec, 'stage.committed');
    const reset = await resetWorkflow(loader.client, handle.workflowId, -1);

    expect(await resultOf(reset)).toMatchObject({ loadId, status: 'published' });
    expect(probes.partitions('stage.started')).toEqual([0]);
    await auditAll(loader.db, paths);
  });

  test('after publish, to any step after plan, gives the same result', async () => {
    const { paths, spec } = input(loader, 'a');
    const handle = await loader.start({ ...spec, reload: true });
    const result = await resultOf(handle);
    for (const task of [4, 3, 2, 1]) {
      const reset = await resetWorkflow(loader.client, handle.workflowId, task);
      expect(await resultOf(reset)).toEqual(result);
    }
    await auditAll(loader.db, paths);
  });

  test('to the first task before publish is a new load, which takes the same keys', async () => {
    const { paths, spec } = input(loader, 'a');
    const { handle, ref } = await heldAt(loader, spec, 'stage.committed');
    const result = await resultOf(await resetWorkflow(loader.client, handle.workflowId, 0));

    expect(result.loadId).not.toBe(ref.loadId);
    await clearAway(ref);
    await auditAll(loader.db, paths);
  });

  test('to the first task after publish skips the files', async () => {
    const { paths, spec } = input(loader, 'a');
    const handle = await loader.start(spec);
    await resultOf(handle);
    const result = await resultOf(await resetWorkflow(loader.client, handle.workflowId, 0));

    expect(result.files).toEqual({ loaded: 0, skipped: 1 });
    await auditAll(loader.db, paths);
  });
});
