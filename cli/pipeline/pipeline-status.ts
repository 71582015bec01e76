import type { PipelineHandle } from '../../client/pipeline-handle.js';
import { type ErrorReport, GapfreeError } from '../../core/errors.js';
import type { WorkflowPlace } from '../../core/load-record.js';
import type { PipelineResult } from '../../core/pipeline.js';
import type { Database } from '../../warehouse/database.js';
import { errorText } from '../output/error-text.js';
import { aligned } from '../output/format.js';
import { runLink } from '../output/run-link.js';
import { diagnose, type Liveness, type LoadStatus, loadStatus } from '../status/load-status.js';
import { listText, openStates } from '../status/status-text.js';
import type { WorkflowFinder } from '../workflow-finder.js';
import { recordsOf } from './pipeline-loads.js';
import { tallyText } from './pipeline-text.js';

/** Temporal's word on a pipeline, and the ledger's on its loads. */
export interface PipelineStatus {
  workflow: WorkflowPlace;
  state: 'open' | 'completed' | 'failed';
  liveness: Liveness | null;
  advice: string | null;
  result: PipelineResult | null;
  error: ErrorReport | null;
  loads: LoadStatus[];
}

/** Needs no worker. */
export async function pipelineStatus(
  pipeline: PipelineHandle,
  db: Database,
  finder: WorkflowFinder,
): Promise<PipelineStatus> {
  const outcome = await outcomeOf(pipeline);
  const workflow = await pipeline.place();
  const [liveness = null, advice = null] =
    outcome.state === 'open' ? await diagnose(pipeline.workflowId, workflow, finder) : [];
  const records = await recordsOf(pipeline, db);
  const loads = await Promise.all(records.map((record) => loadStatus(record, finder)));
  return { workflow, ...outcome, liveness, advice, loads };
}

export async function outcomeOf(
  pipeline: PipelineHandle,
): Promise<Pick<PipelineStatus, 'state' | 'result' | 'error'>> {
  if (await pipeline.isOpen()) return { state: 'open', result: null, error: null };
  try {
    return { state: 'completed', result: await pipeline.result(), error: null };
  } catch (error) {
    if (!(error instanceof GapfreeError) || error.code === 'TEMPORAL_UNAVAILABLE') throw error;
    return { state: 'failed', result: null, error: error.toJSON() };
  }
}

export function pipelineText(pipeline: PipelineStatus, ui: string | undefined): string {
  const { workflow, advice, loads, result, error } = pipeline;
  const fields = [
    ['Pipeline', workflow.workflowId],
    ['State', stateText(pipeline)],
    ['Task queue', workflow.taskQueue],
    ...(ui ? [['Temporal UI', runLink(ui, workflow)]] : []),
  ];
  // Without a worker, every load would repeat the pipeline's advice.
  const listed = advice ? loads.map((load) => ({ ...load, advice: null })) : loads;
  return [
    aligned(fields),
    advice,
    loads.length > 0 && listText(listed),
    ...(result?.warnings ?? []).map((warning) => `Warning: ${warning}`),
    error && errorText(error),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function stateText({ liveness, result, error }: PipelineStatus): string {
  if (result) return tallyText(result.loads);
  if (error) return error.code === 'CANCELLED' ? 'cancelled' : `failed: ${error.code}`;
  return openStates[liveness ?? 'unknown'];
}
