import type { KeySpan } from '../../core/keys.js';
import type { LoadResult, RowCounts } from '../../core/result.js';
import { boundWarnings } from '../../core/warnings.js';
import { recordPublication } from '../../warehouse/ledger/finish-load.js';
import { findKeySequence, moveSequence } from '../../warehouse/target/key-sequence.js';
import { filledColumns } from '../allocation/publish-needs.js';
import { moveDimensionSequences } from '../lookups/infer-members.js';
import { stagedResult } from '../results.js';
import { assertFewRejects } from './check-rejects.js';
import { claimTable } from './claim-table.js';
import { type Publishing, visibleColumns } from './publishing.js';
import { assertNotSuperseded, kindOf } from './superseded.js';

export interface Written extends Pick<LoadResult, 'dimension' | 'lookups' | 'rowsRemoved'> {
  highestBefore: bigint | null;
  /** Null if no row was added. */
  keys: KeySpan | null;
  /** What became of the staged rows. */
  rows: Pick<RowCounts, 'inserted' | 'updated' | 'unchanged' | 'rejected'>;
  warnings: string[];
}

export type Write = (publishing: Publishing, tableOid: number) => Promise<Written>;

/** Locks the table, lets `write` change it, and records the load. `create` makes a missing table. */
export async function writeTable(
  publishing: Publishing,
  write: Write,
  create?: () => Promise<number>,
): Promise<LoadResult> {
  const { context, tx, ref, plan, allocation } = publishing;
  await context.probe('publish.beforeLock', ref);
  const asked = performance.now();
  const tableOid = await claimTable(
    tx,
    ref.loadId,
    plan,
    [...visibleColumns(allocation.mapping), ...filledColumns(plan)],
    create,
  ).finally(() => context.measure('lockWaitSeconds', (performance.now() - asked) / 1000));
  await context.probe('publish.locked', ref);
  await assertNotSuperseded(publishing, tableOid);
  const written = await write(publishing, tableOid);

  const result = resultOf(publishing, written);
  await assertFewRejects(tx, result, allocation.rejectsAllowed);
  const { highestBefore, keys, rows } = written;
  await recordPublication(tx, result, {
    tableOid,
    kind: kindOf(plan.spec),
    key: plan.spec.key,
    highestBefore,
    rowsAdded: rows.inserted,
  });

  await moveDimensionSequences(publishing, result);
  const sequence = await findKeySequence(tx, tableOid, plan.key.name);
  if (sequence && keys) await moveSequence(tx, sequence, keys.last);
  return result;
}

export function resultOf(publishing: Publishing, written: Written): LoadResult {
  const { keys, rows, dimension, lookups, warnings } = written;
  const staged = stagedResult(publishing.ref.loadId, publishing, publishing.receipts);
  return {
    ...staged,
    firstKey: keys && String(keys.first),
    lastKey: keys && String(keys.last),
    rows: { ...staged.rows, ...rows, rejected: staged.rows.rejected + rows.rejected },
    warnings: boundWarnings([...warnings, ...staged.warnings]),
    ...(written.rowsRemoved !== undefined && { rowsRemoved: written.rowsRemoved }),
    ...(dimension && { dimension }),
    ...(lookups && { lookups }),
  };
}
