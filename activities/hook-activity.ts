import { ApplicationFailure, Context } from '@temporalio/activity';
import type { HookSteps } from '../core/hooks.js';
import { callHook } from '../steps/hooks/call-hook.js';
import type { HookRegistry } from '../steps/hooks/registry.js';
import type { Database } from '../warehouse/database.js';
import { attempt } from './attempt.js';
import { record } from './metrics.js';

export function hookActivity(
  hooks: HookRegistry,
  warehouse: (connection: string) => Promise<Database>,
  retryDeadlineMs: number,
): HookSteps['callHook'] {
  return async ({ connection }, event) => {
    const { info, cancellationSignal: signal, log, metricMeter } = Context.current();
    const given = { hooks, warehouse: () => warehouse(connection), signal, attempt: info.attempt };
    let givenUp = 0;
    try {
      await attempt(retryDeadlineMs, () => callHook(event, given));
    } catch (error) {
      if (error instanceof ApplicationFailure && error.nonRetryable) {
        givenUp = 1;
        log.error('Hook given up', { hook: event.hook, event: event.event, error });
      }
      throw error;
    } finally {
      // Also a zero, so that an alert sees the first failure as an increase.
      record(metricMeter, 'hookFailures', givenUp, { event: event.event });
    }
  };
}
