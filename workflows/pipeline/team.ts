import { condition, getExternalWorkflowHandle, setHandler, uuid4 } from '@temporalio/workflow';
import { resultShare } from '../../core/fit-result.js';
import { limits } from '../../core/limits.js';
import type { PlannedPipeline } from '../../core/pipeline.js';
import { buildsOn } from '../../core/pipeline-order.js';
import { stagedSignal } from '../messages.js';
import { ChildLoad } from './child-load.js';

/** Hundreds that woke at once would push the pipeline out of its worker's cache, again and again. */
const closingAtOnce = 32;

/** A pipeline's loads while they run. */
export class Team {
  readonly loads: ChildLoad[] = [];
  private changes = 0;

  constructor(
    readonly pipeline: PlannedPipeline,
    readonly show: () => void,
  ) {
    const share = resultShare(pipeline.loads.length);
    const crew = pipeline.archives ? { id: uuid4(), loads: pipeline.loads.length } : undefined;
    for (const [at, plan] of pipeline.loads.entries()) {
      const bases = buildsOn(pipeline.loads, at).map((earlier) => this.loads[earlier]);
      this.loads.push(new ChildLoad(plan, bases, share, () => this.changes++, crew));
    }
    setHandler(stagedSignal, (ref, workflowId) => {
      const load = this.find(ref.loadId);
      if (load) load.staged(ref);
      else cancelOrphan(workflowId);
    });
  }

  find(loadId: string | undefined): ChildLoad | undefined {
    return this.loads.find(({ load }) => load.loadId === loadId);
  }

  /** The first load that failed by itself. */
  get culprit(): ChildLoad | undefined {
    return this.loads.find(({ state }) => state === 'failed');
  }

  /** How many more loads may count and stage now. */
  get freeLanes(): number {
    return limits.pipelineLanes - this.loads.filter(({ state }) => state === 'staging').length;
  }

  /** Waits for news from any load. A cancellation of the pipeline is thrown here. */
  async nextChange(): Promise<void> {
    this.show();
    const seen = this.changes;
    await condition(() => this.changes !== seen);
  }

  /** Releases every load, and waits until all have cleaned up and closed. */
  async disband(why: string): Promise<void> {
    let closing: ChildLoad[] = [];
    for (const load of this.loads) {
      load.release(why);
      closing = [...closing, load].filter(({ open }) => open);
      while (closing.filter(({ open }) => open).length >= closingAtOnce) await this.nextChange();
    }
    while (this.loads.some(({ open }) => open)) await this.nextChange();
  }
}

/** A reset to the start leaves the loads of the run before it waiting, with their staged rows. */
function cancelOrphan(workflowId: string): void {
  const hasClosed = (): void => {};
  getExternalWorkflowHandle(workflowId).cancel().catch(hasClosed);
}
