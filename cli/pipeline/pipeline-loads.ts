import type { PipelineHandle } from '../../client/pipeline-handle.js';
import type { GapfreeError } from '../../core/errors.js';
import type { LoadRecord } from '../../core/load-record.js';
import type { Database } from '../../warehouse/database.js';
import { loadsOfWorkflows } from '../../warehouse/ledger/find-loads.js';
import { endLoad } from '../end-load.js';
import type { Output } from '../output/output.js';

/** The loads of a pipeline that one ledger has. A load enters it with its plan. */
export async function recordsOf(pipeline: PipelineHandle, db: Database): Promise<LoadRecord[]> {
  const workflowIds = (await pipeline.startedLoads()).map(({ workflowId }) => workflowId);
  return loadsOfWorkflows(db, workflowIds);
}

/** Abandons those that are open, without a worker. Last first, so that none gets its turn meanwhile. */
export async function endOpenLoads(
  pipeline: PipelineHandle,
  db: Database,
  reason: GapfreeError,
  output: Output,
): Promise<void> {
  for (const { loadId, state } of (await recordsOf(pipeline, db)).reverse()) {
    if (state === 'open') await endLoad(db, loadId, reason.with({ loadId }), output);
  }
}
