import type { KeySpan } from '../../core/keys.js';
import type { LoadResult } from '../../core/result.js';
import { boundWarnings } from '../../core/warnings.js';
import { recordPublication } from '../../warehouse/ledger/finish-load.js';
import { findKeySequence, moveSequence } from '../../warehouse/target/key-sequence.js';
import { stagedResult } from '../results.js';
import { assertFewRejects } from './check-rejects.js';
import { claimTable } from './claim-table.js';
import { type Publishing, visibleColumns } from './publishing.js';

export interface Written {
  highestBefore: bigint | null;
  /** Null if no row was added. */
  keys: KeySpan | null;
  rowsAdded: number;
  warnings: string[];
}

export type Write = (publishing: Publishing, tableOid: number) => Promise<Written>;

/** Locks the table, lets `write` change it, and records the load. */
export async function writeTable(publishing: Publishing, write: Write): Promise<LoadResult> {
  const { context, tx, ref, plan, allocation } = publishing;
  await context.probe('publish.beforeLock', ref);
  const asked = performance.now();
  const tableOid = await claimTable(
    tx,
    ref.loadId,
    plan,
    visibleColumns(allocation.mapping),
  ).finally(() => context.measure('lockWaitSeconds', (performance.now() - asked) / 1000));
  await context.probe('publish.locked', ref);
  const { highestBefore, keys, rowsAdded, warnings } = await write(publishing, tableOid);

  const staged = stagedResult(ref.loadId, publishing, publishing.receipts);
  const result: LoadResult = {
    ...staged,
    firstKey: keys && String(keys.first),
    lastKey: keys && String(keys.last),
    warnings: boundWarnings([...warnings, ...staged.warnings]),
  };
  await assertFewRejects(tx, result, allocation.rejectsAllowed);
  await recordPublication(tx, result, { tableOid, key: plan.spec.key, highestBefore, rowsAdded });

  const sequence = await findKeySequence(tx, tableOid, plan.key.name);
  if (sequence && keys) await moveSequence(tx, sequence, keys.last);
  return result;
}
