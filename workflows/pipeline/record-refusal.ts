import { CancellationScope, patched, uuid4 } from '@temporalio/workflow';
import { noneWasRun } from '../../core/pipeline-order.js';
import { intendedLoads } from '../../core/refused-pipeline.js';
import { explain } from '../failures.js';
import { recordRefusal } from '../give-up.js';

/** Gives each table a failed load in the ledger, since none of the pipeline's own will start. */
export async function recordRefusedPipeline(input: unknown, error: unknown): Promise<void> {
  if (CancellationScope.current().consideredCancelled) return;
  if (!patched('record-refused-pipelines')) return;
  const cause = explain(error).with({ outcome: noneWasRun });
  const silent = new Set<string>();
  for (const { connection, ...spec } of intendedLoads(input)) {
    if (silent.has(connection)) continue;
    const verdict = await recordRefusal({ loadId: uuid4(), connection }, spec, cause);
    if (!verdict) silent.add(connection);
  }
}
