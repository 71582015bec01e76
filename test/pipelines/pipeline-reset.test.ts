import { expect, test, vi } from 'vitest';
import { resetWorkflow } from '../integration/faults/races.js';
import { failureOf, resultOf, useLoader } from '../support/loader.js';
import {
  heldPipeline,
  rowsInto,
  startPipeline,
  statesOf,
  untilStates,
} from '../support/pipelines.js';

const loader = useLoader();

const customers = {
  ...rowsInto('customers', 7),
  mode: 'dimension',
  dimension: { naturalKey: 'n' },
};
const sales = {
  ...rowsInto('sales', 7, 7),
  lookups: [{ column: 'customer', dimension: 'customers', match: { n: 'n' } }],
};

/** Resets a pipeline whose first load is held while all others are staged. */
async function reset(pipeline, task, states) {
  const { handle, gate } = await heldPipeline(loader, pipeline, 'stage.started');
  const before = await untilStates(handle, ...states);
  const run = await resetWorkflow(loader.client, handle.workflowId, task);
  gate.release();
  return { before, after: (await resultOf(run)).loads };
}

const nothingIsLeft = () =>
  vi.waitFor(
    async () => {
      expect(await loader.db.rows(`select id from gapfree.loads where state = 'open'`)).toEqual([]);
      expect(await loader.db.stagingTables()).toEqual([]);
    },
    { timeout: 30_000, interval: 200 },
  );

test.each([true, false])(
  'a reset takes over loads that began later (atomic: %s)',
  async (atomic) => {
    // The last one starts only when another has left its place.
    const others = ['a', 'b', 'c', 'd'].map((table) => rowsInto(table, 1));
    const loads = [rowsInto('first', 1), ...others];
    const { before, after } = await reset({ atomic, loads }, 2, [
      'staging',
      ...others.map(() => 'staged'),
    ]);
    expect(after).toMatchObject(
      before.map(({ loadId }) => ({ loadId, status: 'published', lastKey: '1' })),
    );
    await nothingIsLeft();
  },
);

test('a reset to the start cancels the loads that the run before it left waiting', async () => {
  const pipeline = { atomic: true, loads: [customers, rowsInto('products', 1), sales] };
  const { after } = await reset(pipeline, 0, ['staging', 'staged', 'pending']);
  expect(after.map(({ lastKey }) => lastKey)).toEqual(['1', '1', '2']);
  await nothingIsLeft();
});

test('a pipeline that has been reset can still be cancelled', async () => {
  const pipeline = { atomic: true, loads: [rowsInto('a', 1), rowsInto('b', 1)] };
  const { handle } = await heldPipeline(loader, pipeline, 'stage.started');
  await untilStates(handle, 'staging', 'staged');
  const run = await resetWorkflow(loader.client, handle.workflowId, -1);
  await run.cancel();
  await failureOf(run);
  expect(await statesOf(run)).toEqual(['cancelled', 'cancelled']);
  await nothingIsLeft();
});

test.each([
  [true, 'the run that was reset may have published all'],
  [false, 'Not published by this run: public.sales.'],
])('a reset that fails denies nothing that was published (atomic: %s)', async (atomic, outcome) => {
  const handle = await startPipeline(loader, { atomic, loads: [customers, sales] });
  await resultOf(handle);
  await loader.db.query('alter table sales add check (false) not valid');
  const run = await resetWorkflow(loader.client, handle.workflowId, 0);
  expect((await failureOf(run)).message).toContain(outcome);
  await nothingIsLeft();
});
