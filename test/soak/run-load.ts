import { setTimeout as sleep } from 'node:timers/promises';
import {
  CancelledFailure,
  TerminatedFailure,
  WorkflowExecutionAlreadyStartedError,
  WorkflowFailedError,
} from '@temporalio/client';
import type { Result } from './kinds/kind.js';
import { persist, type Rig } from './rig.js';

export interface Ending {
  /** A result's status, an error's code, `cancelled`, `terminated` or `hung`. */
  outcome: string;
  result?: Result;
  message?: string;
}

export const hungAfterMs = 300_000;

export function succeeded(value: Result & { status?: string }): Ending {
  const result = { ...value.loads?.at(-1), ...value };
  return { outcome: result.status, result };
}

export function startLoad({ client, taskQueue }: Rig, workflowId: string, spec: object) {
  return persist(() =>
    client.workflow
      .start('loads' in spec ? 'gapfreePipeline' : 'gapfreeLoad', {
        taskQueue,
        workflowId,
        args: [spec],
        workflowIdReusePolicy: 'REJECT_DUPLICATE',
      })
      .catch((error) => {
        if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
      }),
  );
}

/** How the workflow's latest run ends. */
export function endOf({ client }: Rig, workflowId: string): Promise<Ending> {
  const ended = persist(() =>
    client.workflow.getHandle(workflowId).result().then(succeeded, failed),
  );
  return Promise.race([ended, sleep(hungAfterMs, { outcome: 'hung' }, { ref: false })]);
}

function failed(error: unknown): Ending {
  if (!(error instanceof WorkflowFailedError)) throw error;
  const cause: Error & { type?: string } = error.cause;
  if (cause instanceof CancelledFailure) return { outcome: 'cancelled' };
  if (cause instanceof TerminatedFailure) return { outcome: 'terminated' };
  return { outcome: cause.type ?? cause.name, message: cause.message };
}
