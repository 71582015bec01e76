import type { ErrorReport } from './errors.js';
import type { ParsedPipeline } from './parse-pipeline.js';
import type { LoadTables } from './pipeline-order.js';
import type { LoadResult } from './result.js';
import type { Spec } from './spec.js';
import type { LoadRef } from './steps.js';
import type { WarningDetail } from './warnings.js';

/** A failed pipeline's failure has two details: the error, and this for the loads before the failed one. */
export interface PipelineResult {
  /** In the listed order. */
  loads: LoadResult[];
  /** Only if one of the pipeline's own hooks was given up. */
  warnings?: string[];
  warningDetails?: WarningDetail[];
}

/** `staged` waits for its turn, or for the others. `skipped` never began, as the pipeline had ended. */
export type LoadState =
  | 'pending'
  | 'staging'
  | 'staged'
  | 'publishing'
  | LoadResult['status']
  | 'failed'
  | 'cancelled'
  | 'skipped';

export interface LoadProgress {
  table: string;
  state: LoadState;
  loadId: string;
  /** Of its `gapfreeLoad`, which answers `progress` in more detail. Null until that starts. */
  workflowId: string | null;
  runId: string | null;
  result?: LoadResult;
  /** Only of the load that ended the pipeline. */
  error?: ErrorReport;
}

/** The answer to a pipeline's `progress` query. `loads` is empty until the pipeline is checked. */
export interface PipelineProgress {
  name: string | null;
  step: 'check' | 'load' | 'hooks' | 'done';
  loads: LoadProgress[];
}

export interface PlannedLoad extends LoadTables {
  spec: Spec;
  /** It starts only when every earlier load is through, and not just those that it builds on. */
  followsAll: boolean;
  keyOutOfOrder?: LoadRef['keyOutOfOrder'];
}

/** A checked pipeline, as its workflow needs it. */
export interface PlannedPipeline extends Omit<ParsedPipeline, 'loads'> {
  /** Some load has `archiveTo`. */
  archives?: boolean;
  loads: PlannedLoad[];
}
