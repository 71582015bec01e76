import { type ErrorReport, GapfreeError } from '../core/errors.js';
import type { Abandoned, Finished, LoadRef } from '../core/steps.js';
import { formatTableName } from '../core/table-name.js';
import { abandonWaitMs, abandonWithin } from '../warehouse/ledger/abandon-load.js';
import { openLoad } from '../warehouse/ledger/load-row.js';
import type { Queryable } from '../warehouse/session.js';
import { resolveTableName } from '../warehouse/target/resolve-name.js';
import type { StepContext } from './load/context.js';

/** Ends a load that failed or was cancelled, unless its publish has won the race. */
export async function abandon(
  { db, workflow, signal, probe }: StepContext,
  load: LoadRef,
  reason: ErrorReport,
  table: string | undefined,
  dryRun = false,
): Promise<Finished | Abandoned> {
  const name = table && (await fullName(db, table));
  const verdict = await db.transaction(
    async (tx) => {
      // A load with no row yet gets one, so that a plan that is still running cannot open it later.
      await openLoad(tx, load.loadId, workflow, { table: name, dryRun });
      const verdict = await abandonWithin(tx, load.loadId, reason);
      await probe('abandon.beforeCommit', load);
      return verdict;
    },
    { signal, lockWaitMs: abandonWaitMs },
  );
  await probe('abandon.committed', load);
  return verdict.kind === 'published'
    ? { kind: 'finished', result: verdict.result }
    : { kind: 'abandoned', table: name };
}

/** The name that a plan would have stored. One that names no table to load stays as it was typed. */
function fullName(db: Queryable, table: string): Promise<string> {
  return resolveTableName(db, table).then(formatTableName, (error: unknown) => {
    if (error instanceof GapfreeError && !error.transient) return table;
    throw error;
  });
}
