import { ApplicationFailure } from '@temporalio/common';
import { GapfreeError } from '../core/errors.js';
import { workflowType } from '../core/names.js';
import type { PipelineProgress, PipelineResult } from '../core/pipeline.js';
import type { LoadResult } from '../core/result.js';
import { LoadHandle } from './load-handle.js';
import { type PublicRun, RunHandle } from './run-handle.js';

/** A pipeline that was started, as `gapfree/client` shows it. */
export type Pipeline = PublicRun<PipelineHandle>;

export class PipelineHandle extends RunHandle<PipelineResult, PipelineProgress> {
  get noun(): 'pipeline' {
    return 'pipeline';
  }

  load(workflowId: string, runId: string): LoadHandle {
    return new LoadHandle(this.client, workflowId, runId);
  }

  /** The loads that it has started, in that order. Unlike `progress`, this needs no worker. */
  async startedLoads(): Promise<LoadHandle[]> {
    const { events } = await this.request("list the pipeline's loads", () =>
      this.workflow.fetchHistory(),
    );
    const children = (events ?? [])
      .flatMap((event) => event.childWorkflowExecutionStartedEventAttributes ?? [])
      .sort((a, b) => Number(a.initiatedEventId) - Number(b.initiatedEventId));
    return children.flatMap((child) => {
      const { workflowId, runId } = child.workflowExecution ?? {};
      const isLoad = child.workflowType?.name === workflowType;
      return isLoad && workflowId && runId ? this.load(workflowId, runId) : [];
    });
  }

  /** Of a pipeline that failed or was cancelled. In the second case only a worker can tell. */
  async resultsBeforeFailure(): Promise<LoadResult[]> {
    const failure = await this.request('report on the pipeline', () =>
      this.workflow.result().catch((error) => error.cause),
    );
    const before = failure instanceof ApplicationFailure && failure.details?.[1];
    if (before) return (before as PipelineResult).loads;
    return (await this.progress()).loads.flatMap(({ result }) => result ?? []);
  }

  protected cancelled(): GapfreeError {
    return new GapfreeError('CANCELLED', 'The pipeline was cancelled.', {
      outcome: 'Any load that it had published stays. The others used no key.',
    });
  }
}
