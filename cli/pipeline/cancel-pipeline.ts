import { loadCancelled } from '../../client/failures.js';
import type { PipelineHandle } from '../../client/pipeline-handle.js';
import { GapfreeError } from '../../core/errors.js';
import { counted } from '../../core/text.js';
import type { Database } from '../../warehouse/database.js';
import type { Output } from '../output/output.js';
import { endOpenLoads, recordsOf } from './pipeline-loads.js';
import { outcomeOf } from './pipeline-status.js';
import { tallyText } from './pipeline-text.js';

/** Needs no worker: it abandons the open loads itself, and the workflow closes when one comes. */
export async function cancelPipeline(
  pipeline: PipelineHandle,
  db: Database,
  output: Output,
): Promise<void> {
  const { workflowId } = pipeline;
  const { state, result } = await outcomeOf(pipeline);
  if (result) {
    throw new GapfreeError('ALREADY_PUBLISHED', `It is too late to cancel ${workflowId}.`, {
      outcome: `It has ended: ${tallyText(result.loads)}.`,
    });
  }
  // Temporal first: a publish under way holds the ledger's row until it is told to stop.
  await pipeline.cancel();
  await endOpenLoads(pipeline, db, loadCancelled(), output);

  const records = await recordsOf(pipeline, db);
  const loads = records.map(({ loadId, table, state }) => ({ loadId, table, state }));
  const kept = records.filter(({ result }) => result?.status === 'published').length;
  const cancelled = state === 'open';
  const done = cancelled
    ? `Cancelled the pipeline ${workflowId}`
    : `The pipeline ${workflowId} had already ended`;
  output.result(
    { workflowId, cancelled, loads },
    `${done}, with ${counted(kept, 'load')} published.`,
  );
}
