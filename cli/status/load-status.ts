import { GapfreeError } from '../../core/errors.js';
import type { LoadRecord, WorkflowPlace } from '../../core/load-record.js';
import { quoted } from '../../core/text.js';
import { isPipedQueue, isPrivateQueue } from '../load/private-queue.js';
import type { WorkflowFinder } from '../workflow-finder.js';

export type Liveness = 'running' | 'paused' | 'no-worker' | 'workflow-closed' | 'unknown';

/** The ledger's record, and for an open load whether anything is still working on it. */
export interface LoadStatus extends LoadRecord {
  liveness: Liveness | null;
  /** What is wrong with an open load, and what to do. */
  advice: string | null;
}

export async function loadStatus(record: LoadRecord, finder: WorkflowFinder): Promise<LoadStatus> {
  if (record.state !== 'open') return { ...record, liveness: null, advice: null };
  const [liveness, advice] = await diagnose(record.loadId, record.workflow, finder).catch(
    (error): [Liveness, string] => {
      if (!(error instanceof GapfreeError)) throw error;
      return ['unknown', `Its workflow cannot be checked. ${error.problem}`];
    },
  );
  return { ...record, liveness, advice };
}

/** For an open load or pipeline. `id` is what `gapfree cancel` calls it. */
export async function diagnose(
  id: string,
  workflow: WorkflowPlace,
  finder: WorkflowFinder,
): Promise<[Liveness, string | null]> {
  const cancel = `\`gapfree cancel ${id}\` ends it.`;
  const found = await finder.find(workflow);
  if (found === 'closed') {
    return ['workflow-closed', `Its workflow is closed, so it will not finish. ${cancel}`];
  }
  if (found === 'missing') {
    return ['unknown', `Its workflow closed long ago, or is on another Temporal. ${cancel}`];
  }
  if (await found.isPaused()) {
    return ['paused', `Its workflow is paused. Unpausing it in Temporal finishes it. ${cancel}`];
  }
  if (await finder.hasWorker(workflow)) {
    const setback = (await found.setback())?.split('\n\n')[0];
    return ['running', setback ? `A step is being tried again. Last time: ${setback}` : null];
  }
  return ['no-worker', `No worker polls its task queue. ${resume(workflow)} ${cancel}`];
}

function resume({ taskQueue }: WorkflowPlace): string {
  if (isPipedQueue(taskQueue)) return 'Its command read standard input, so no other can finish it.';
  return isPrivateQueue(taskQueue)
    ? 'The same `gapfree load` command finishes it.'
    : `A \`gapfree worker\` on the queue ${quoted(taskQueue)} finishes it.`;
}
