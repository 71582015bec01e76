import { defineQuery, setCurrentDetails, setHandler } from '@temporalio/workflow';
import { escapeMarkdown, pipelineSummary } from '../../core/markdown.js';
import { progressQueryName } from '../../core/names.js';
import type {
  LoadProgress,
  LoadState,
  PipelineProgress,
  PlannedPipeline,
} from '../../core/pipeline.js';
import { counted } from '../../core/text.js';
import { failureDetails, resultDetails } from '../details.js';
import { explain } from '../failures.js';
import type { ChildLoad } from './child-load.js';
import type { Team } from './team.js';

const stateLabels: Record<LoadState, string> = {
  pending: 'Waiting to start',
  staging: 'Loading',
  staged: 'Staged, and waiting for other loads',
  publishing: 'Publishing',
  published: 'Published',
  'no-op': 'Nothing new',
  'dry-run': 'Rehearsed',
  failed: 'Failed',
  cancelled: 'Cancelled',
  skipped: 'Not started',
};

/** Answers the `progress` query, and shows each load's state in the Temporal UI. */
export class PipelineTracker {
  private team: Team | undefined;
  private outcome: string | undefined;
  private callsHooks = false;
  private readonly title: string;
  /** A line changes only with its load's state, and there may be hundreds. */
  private readonly lines = new Map<ChildLoad, { state: LoadState; text: string }>();

  constructor(input: unknown) {
    this.title = pipelineSummary(input);
    setHandler(defineQuery<PipelineProgress>(progressQueryName), () => this.snapshot());
    this.show();
  }

  /** Once it has been checked. */
  get pipeline(): PlannedPipeline | undefined {
    return this.team?.pipeline;
  }

  checked(team: Team): void {
    this.team = team;
  }

  enterHooks(): void {
    this.callsHooks = true;
    this.show();
  }

  /** Passes on how the pipeline ends, and shows that from then on. */
  async follow<T>(pipeline: Promise<T>): Promise<T> {
    try {
      const result = await pipeline;
      this.outcome = '**Done**';
      return result;
    } catch (error) {
      this.outcome = failureDetails(explain(error));
      throw error;
    } finally {
      this.show();
    }
  }

  show(): void {
    const loads = this.team?.loads ?? [];
    const done = loads.filter(({ result }) => result).length;
    const running = this.team
      ? `**${this.callsHooks ? 'Calling hooks' : 'Loading'}**: ${done} of ${counted(loads.length, 'load')} done`
      : '**Checking**';
    const list = loads.map((load, at) => `${at + 1}. ${this.lineOf(load)}`).join('\n');
    setCurrentDetails([this.title, this.outcome ?? running, list].join('\n\n').trimEnd());
  }

  private lineOf(load: ChildLoad): string {
    const { state, plan, result } = load;
    let line = this.lines.get(load);
    if (line?.state !== state) {
      const label =
        result && state !== 'dry-run' ? resultDetails(result) : `**${stateLabels[state]}**`;
      line = { state, text: `${escapeMarkdown(plan.table)}: ${label}` };
      this.lines.set(load, line);
    }
    return line.text;
  }

  private snapshot(): PipelineProgress {
    const { team, outcome } = this;
    const culprit = team?.culprit;
    return {
      name: team?.pipeline.name ?? null,
      step: outcome ? 'done' : this.callsHooks ? 'hooks' : team ? 'load' : 'check',
      loads: team?.loads.map((load) => progressOf(load, load === culprit)) ?? [],
    };
  }
}

function progressOf(child: ChildLoad, isCulprit: boolean): LoadProgress {
  const { plan, state, load, handle, result, error } = child;
  return {
    table: plan.table,
    state,
    loadId: load.loadId,
    workflowId: handle?.workflowId ?? null,
    runId: handle?.firstExecutionRunId ?? null,
    result,
    error: isCulprit ? error?.toJSON() : undefined,
  };
}
