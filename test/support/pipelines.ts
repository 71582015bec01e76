import { randomUUID } from 'node:crypto';
import { vi } from 'vitest';
import { pipelineWorkflowType, progressQueryName } from '../../core/names.js';

export function startPipeline({ client, taskQueue }, pipeline) {
  const options = { taskQueue, workflowId: randomUUID(), args: [pipeline] };
  return client.workflow.start(pipelineWorkflowType, options);
}

export const loadsOf = async (handle) => (await handle.query(progressQueryName)).loads;

export const statesOf = async (handle) => (await loadsOf(handle)).map(({ state }) => state);

/** Resolves to the loads' progress once they are in these states. */
export function untilStates(handle, ...wanted) {
  return vi.waitFor(
    async () => {
      const loads = await loadsOf(handle);
      const states = loads.map(({ state }) => state).join();
      if (states !== wanted.join()) throw new Error(`The loads are ${states}, not ${wanted}.`);
      return loads;
    },
    { timeout: 60_000, interval: 100 },
  );
}

/** A load of rows that the spec holds, into a table with one column. */
export const rowsInto = (table, ...values) => ({
  table,
  source: { rows: values.map((n) => ({ n })) },
});

/** Starts a pipeline, and resolves once its load at the place `at` is held at `point`. */
export async function heldPipeline(loader, pipeline, point, at = 0) {
  // Only the running pipeline can tell a load's id, so all loads wait at their plan until it has.
  const plans = (pipeline.loads ?? pipeline).map(() => loader.probes.holdOnce('plan.beforeCommit'));
  const handle = await startPipeline(loader, pipeline);
  await plans[0].reached;
  const { loadId } = (await loadsOf(handle))[at];
  const gate = loader.probes.holdOnce(point, { loadId });
  for (const plan of plans) plan.release();
  await gate.reached;
  return { handle, gate };
}
