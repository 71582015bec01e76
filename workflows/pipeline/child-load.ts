import {
  CancellationScope,
  type ChildWorkflowHandle,
  type ExternalWorkflowHandle,
  getExternalWorkflowHandle,
  ParentClosePolicy,
  startChild,
  uuid4,
} from '@temporalio/workflow';
import { awaitsArchiving } from '../../core/archiving.js';
import { GapfreeError } from '../../core/errors.js';
import { fitResult } from '../../core/fit-result.js';
import { loadSummary } from '../../core/markdown.js';
import { workflowIdOf, workflowType } from '../../core/names.js';
import type { LoadState, PlannedLoad } from '../../core/pipeline.js';
import type { LoadResult } from '../../core/result.js';
import type { Crew, LoadRef, PlanRef } from '../../core/steps.js';
import { archiveFiles } from '../archive.js';
import { errorOfChild, wasCutOff } from '../failures.js';
import type { gapfreeLoad } from '../load.js';
import { dismissalSignal, type Order, orderSignal, type Seat } from '../messages.js';
import { optionalStep, step } from '../steps.js';

/** One load as its pipeline sees it. A cancellation of the pipeline reaches it only by `dismiss`. */
export class ChildLoad {
  readonly load: LoadRef;
  /** Its latest staged plan. */
  ref: PlanRef | undefined;
  result: LoadResult | undefined;
  error: GapfreeError | undefined;
  handle: ChildWorkflowHandle<typeof gapfreeLoad> | undefined;
  /** From its start until its workflow has closed. */
  open = false;
  /** Why the pipeline has asked it to give up. */
  private dismissal: string | undefined;
  private phase: 'pending' | 'staging' | 'staged' | 'publishing' = 'pending';

  constructor(
    readonly plan: PlannedLoad,
    /** The earlier loads that fill its table or its dimensions. */
    readonly buildsOn: ChildLoad[],
    private readonly resultBytes: number,
    private readonly changed: () => void,
    private readonly crew?: Crew,
  ) {
    this.load = { loadId: uuid4(), connection: plan.connection };
  }

  get state(): LoadState {
    if (this.result) return this.result.status;
    if (this.error)
      return this.dismissal && this.error.code === 'CANCELLED' ? 'cancelled' : 'failed';
    return this.dismissal && this.phase === 'pending' ? 'skipped' : this.phase;
  }

  start(seat: Pick<Seat, 'earlier' | 'hasTurn'>): void {
    this.open = true;
    this.enter('staging');
    void CancellationScope.nonCancellable(async () => {
      try {
        this.result = await this.run(seat).catch((error) => this.settleCutOff(error));
      } catch (error) {
        this.error = errorOfChild(error);
      }
      this.open = false;
      this.changed();
    });
  }

  staged(ref: PlanRef): void {
    // A reset repeats the signals of loads that this run has yet to start.
    if (!this.open) return;
    // The same object means the same plan, to those that planned against it.
    if (ref.generation !== this.ref?.generation) this.ref = ref;
    this.enter('staged');
  }

  enter(phase: 'staging' | 'staged' | 'publishing'): void {
    this.phase = phase;
    this.changed();
  }

  redo(order: Extract<Order, { kind: 'restage' | 'replan' }>): void {
    this.enter('staging');
    this.tell(order);
  }

  /** The pipeline has published it. It is told so by `release`. */
  finish(whole: LoadResult): void {
    this.result = fitResult(whole, this.resultBytes);
    this.changed();
  }

  /** For when every load is published, since another may read the same files. */
  async archive(): Promise<void> {
    const { result, plan, resultBytes } = this;
    if (!result || !awaitsArchiving(result)) return;
    this.result = fitResult(await archiveFiles(result, plan.connection), resultBytes);
  }

  /** The pipeline could not publish it. */
  fail(error: GapfreeError): void {
    this.error = error;
    this.tell({ kind: 'fail', error: error.toJSON() });
    this.changed();
  }

  tell(order: Order): void {
    void this.send((load) => load.signal(orderSignal, order));
  }

  /** Lets its workflow close: with the result that the pipeline has for it, or else by giving up. */
  release(why: string): void {
    if (this.result && this.open) this.tell({ kind: 'finish', result: this.result });
    else this.dismiss(why);
  }

  /** Has it give up, unless it has a verdict. The ledger records `why`. */
  dismiss(why: string): void {
    if (this.result || this.error || this.dismissal) return;
    this.dismissal = why;
    if (this.handle) void this.cancel(why);
  }

  private async cancel(why: string): Promise<void> {
    await this.send((load) => load.signal(dismissalSignal, why));
    await this.send((load) => load.cancel());
  }

  /** By id, because a child's own handle no longer reaches it once the pipeline has been reset. */
  private async send(message: (load: ExternalWorkflowHandle) => Promise<void>): Promise<void> {
    if (!this.handle) return;
    const load = getExternalWorkflowHandle(this.handle.workflowId);
    const hasClosedMeanwhile = (): void => {};
    await CancellationScope.nonCancellable(() => message(load)).catch(hasClosedMeanwhile);
  }

  private async run(seat: Pick<Seat, 'earlier' | 'hasTurn'>): Promise<LoadResult> {
    const { plan, load, resultBytes, crew } = this;
    const { keyOutOfOrder } = plan;
    this.handle = await startChild<typeof gapfreeLoad>(workflowType, {
      workflowId: workflowIdOf(plan.table, load.loadId),
      staticSummary: loadSummary(plan),
      // A pipeline that is reset may start a load again. The new run takes over from the ledger.
      workflowIdReusePolicy: 'TERMINATE_IF_RUNNING',
      parentClosePolicy: ParentClosePolicy.REQUEST_CANCEL,
      args: [plan.spec, { ...seat, loadId: load.loadId, resultBytes, crew, keyOutOfOrder }],
    });
    // A cancellation that overtook the start would find no workflow, and be lost.
    if (this.dismissal) void this.cancel(this.dismissal);
    this.changed();
    return this.handle.result();
  }

  /** A load that was terminated never asked the ledger who won, so its pipeline does. */
  private async settleCutOff(error: unknown): Promise<LoadResult> {
    if (!wasCutOff(error)) throw error;
    const { load, plan } = this;
    const reason = new GapfreeError('ABANDONED', "The load's workflow was terminated.", {
      loadId: load.loadId,
    });
    const verdict = await step(`Abandon the load into ${plan.table}`)
      .abandon(load, reason.toJSON(), plan.table)
      .catch(() => Promise.reject(error));
    const leaveToSweeper = (): void => {};
    await optionalStep('Drop staging').cleanUp(load).catch(leaveToSweeper);
    if (verdict.kind === 'abandoned') throw reason;
    return fitResult(verdict.result, this.resultBytes);
  }
}
