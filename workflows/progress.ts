import { defineQuery, setCurrentDetails, setHandler } from '@temporalio/workflow';
import { sum } from '../core/keys.js';
import { progressQueryName } from '../core/names.js';
import { type Progress, type StepName, stepLabels } from '../core/progress.js';
import type { LoadResult } from '../core/result.js';
import type { Planned } from '../core/steps.js';
import { counted, grouped } from '../core/text.js';
import { failureDetails, headline, resultDetails } from './details.js';
import { explain } from './failures.js';

/** Answers the `progress` query, and keeps the run's details in the Temporal UI current. */
export class ProgressTracker {
  /** Once true, only the ledger knows whether the rows are in the table. */
  mayHavePublished = false;
  /** Why its pipeline is about to cancel the load. */
  dismissal: string | undefined;
  private step: StepName = 'plan';
  private plan: Planned | undefined;
  private outcome: string | undefined;
  private totalRows: number | null = null;
  /** Rows of each partition that the current pass, count or stage, has finished. */
  private readonly finished = new Map<number, number>();

  constructor(
    private readonly loadId: string,
    private readonly spec: unknown,
  ) {
    setHandler(defineQuery<Progress>(progressQueryName), () => this.snapshot());
    this.show();
  }

  get table(): string | undefined {
    return this.plan?.table;
  }

  enter(step: StepName): void {
    this.step = step;
    this.mayHavePublished ||= step === 'publish';
    this.show();
  }

  /** Shown until the next step. */
  waitForPipeline(): void {
    this.show('**Staged**, and waiting for its pipeline');
  }

  planned(plan: Planned): void {
    [this.plan, this.totalRows] = [plan, null];
  }

  allocated(rows: number): void {
    this.totalRows = rows;
  }

  beginPass(step: 'count' | 'stage', partitions: readonly number[]): void {
    if (step === 'count') this.finished.clear();
    for (const partition of partitions) this.finished.delete(partition);
    this.enter(step);
  }

  finishPartition(partition: number, rows: number): void {
    this.finished.set(partition, rows);
    this.show();
  }

  /** Passes on how the load ends, and shows that from then on. */
  async follow(load: Promise<LoadResult>): Promise<LoadResult> {
    try {
      const result = await load;
      this.outcome = resultDetails(result);
      return result;
    } catch (error) {
      this.outcome = failureDetails(explain(error));
      throw error;
    } finally {
      this.show();
    }
  }

  private snapshot(): Progress {
    const { loadId, step, plan, finished } = this;
    const bytes = plan?.partitions.map((partition) => partition.bytes);
    return {
      loadId,
      step,
      table: plan?.table ?? null,
      files: plan?.files ?? null,
      partitions: { done: finished.size, total: bytes?.length ?? null },
      bytes: {
        done: sum(bytes?.filter((_, partition) => finished.has(partition)) ?? []),
        total: bytes ? sum(bytes) : null,
      },
      rows: { done: sum([...finished.values()]), total: this.totalRows },
    };
  }

  private show(remark?: string): void {
    const { step, plan, finished } = this;
    let details = `**${stepLabels[step]}**`;
    if (plan && (step === 'count' || step === 'stage')) {
      const rows = counted(sum([...finished.values()]), 'row');
      details += `: ${grouped(finished.size)} of ${counted(plan.partitions.length, 'partition')}, ${rows}`;
    }
    setCurrentDetails(`${headline(this.spec, plan)}\n\n${this.outcome ?? remark ?? details}`);
  }
}
