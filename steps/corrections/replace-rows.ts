import { GapfreeError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import { StalePlan } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import {
  countOldRows,
  deleteOldRows,
  highestKeptKey,
  type OldRows,
  rangesOfFiles,
} from '../../warehouse/corrections/old-rows.js';
import {
  forgetFiles,
  forgottenSince,
  rememberedFiles,
} from '../../warehouse/ledger/file-memory.js';
import type { Queryable } from '../../warehouse/session.js';
import { highestKey } from '../../warehouse/target/highest-key.js';
import type { Publishing } from '../publishing/publishing.js';
import { assertUnreferenced } from './check-references.js';

export function removesRows({ spec, replacedFiles }: Plan): boolean {
  return spec.mode === 'replace' || replacedFiles !== undefined;
}

function oldRowsOf(plan: Plan): OldRows | undefined {
  const { shape, key, replacedFiles } = plan;
  if (!shape || !removesRows(plan)) return undefined;
  const ranges = replacedFiles ? rangesOfFiles(rememberedFiles(shape.oid, replacedFiles)) : null;
  return { table: shape, keyColumn: key.name, ranges };
}

/** The highest key that the load's rows would follow if it were published now. */
export async function highestStayingKey(db: Queryable, plan: Plan): Promise<bigint | null> {
  const old = oldRowsOf(plan);
  if (old) return highestKeptKey(db, old);
  return plan.shape && highestKey(db, plan.table, plan.key.name);
}

/**
 * Under the table's lock: deletes the rows that the load replaces, and forgets their files. Returns
 * how many there were, if it replaces anything. A dry run only checks and counts.
 */
export async function removeOldRows({ tx, plan }: Publishing): Promise<number | undefined> {
  const { spec, shape, files, publicationsSeen } = plan;
  const reliesOnMemory = shape && files.skipped > 0 && !spec.dryRun;
  if (reliesOnMemory && (await forgottenSince(tx, shape.oid, publicationsSeen))) {
    throw new StalePlan('The table has lost files that this load may have skipped.');
  }
  const old = oldRowsOf(plan);
  if (!old) return undefined;
  await assertUnreferenced(tx, old, { reuse: spec.key.reuse, dryRun: spec.dryRun });
  if (spec.dryRun) return countOldRows(tx, old);
  const deleted = await deleteOldRows(tx, old);
  await forgetFiles(tx, old.table.oid, rememberedFiles(old.table.oid, plan.replacedFiles));
  return deleted;
}

/** An export that came out empty must not wipe the table. */
export function assertReplacementHasRows({ spec, table }: Plan, rows: number): void {
  if (spec.mode !== 'replace' || rows > 0 || spec.allowEmpty) return;
  throw new GapfreeError('NO_ROWS', `There is no row to replace ${formatTableName(table)} with.`, {
    remedy:
      'Check the source. If the table is meant to be emptied, set allowEmpty (--allow-empty).',
  });
}
