import type { ErrorReport } from '../core/errors.js';
import type { Abandoned, Finished, LoadRef } from '../core/steps.js';
import { abandonWaitMs, abandonWithin } from '../warehouse/ledger/abandon-load.js';
import { openLoad } from '../warehouse/ledger/load-row.js';
import type { StepContext } from './load/context.js';

/** Ends a load that failed or was cancelled, unless its publish has won the race. */
export async function abandon(
  { db, workflow, signal, probe }: StepContext,
  load: LoadRef,
  reason: ErrorReport,
  table: string | undefined,
): Promise<Finished | Abandoned> {
  const verdict = await db.transaction(
    async (tx) => {
      // A load with no row yet gets one, so that a plan that is still running cannot open it later.
      await openLoad(tx, load.loadId, workflow, table);
      const verdict = await abandonWithin(tx, load.loadId, reason);
      await probe('abandon.beforeCommit', load);
      return verdict;
    },
    { signal, lockWaitMs: abandonWaitMs },
  );
  await probe('abandon.committed', load);
  return verdict.kind === 'published' ? { kind: 'finished', result: verdict.result } : verdict;
}
