import { GapfreeError } from '../../../core/errors.js';
import { isUnborn } from '../../../core/table-shape.js';
import { serverErrorOf } from '../../../warehouse/database-errors.js';
import { missingKeyCode } from '../../../warehouse/lookups/key-map.js';
import type { Written } from '../../load/results.js';
import type { LoadRows, Publication } from '../load-rows.js';
import { screenRows } from './screen-rows.js';
import type { Writer } from './try-write.js';

/** A foreign key, a unique index, and a check or a missing partition. */
const traceable = ['23503', '23505', '23514'];

/**
 * Runs a mode's write. Only if PostgreSQL refuses it are the rows at fault sought, and then the write
 * runs again without them. A dry run has nobody to refuse it, so it seeks them first.
 */
export async function guardWrite(
  publication: Publication,
  writer: Writer,
  rows: LoadRows,
): Promise<Written> {
  const { tx, plan, target, budget, pendingRejects } = publication;
  if (target.rehearses) {
    const exists = plan.shape && !isUnborn(plan.shape);
    const sound = exists ? await screenRows(publication, writer, rows) : rows;
    return writer.write(publication, sound);
  }
  const rewindTarget = target.checkpoint();
  if (!rewindTarget) return writer.write(publication, rows);

  const rewinds = [rewindTarget, budget.checkpoint(), pendingRejects.checkpoint()];
  const { newPartitions } = publication;
  const attached = new Set(newPartitions.keys());
  await tx.execute('savepoint writing');
  try {
    const written = await writer.write(publication, rows);
    await tx.execute('set constraints all immediate; release writing');
    return written;
  } catch (violation) {
    const code = serverErrorOf(violation)?.code ?? '';
    const mayBeMiss = code === missingKeyCode && rows.assertMatched;
    if (!traceable.includes(code) && !mayBeMiss) throw violation;
    await tx.execute('rollback to writing; release writing');
    await rows.assertMatched?.();
    if (mayBeMiss) throw violation;
    for (const rewind of rewinds) rewind();
    for (const from of newPartitions.keys()) if (!attached.has(from)) newPartitions.delete(from);
    const sound = await screenRows(publication, writer, rows).catch((error: unknown) => {
      // An expression of the table's can fail on a row that the write never got to.
      throw error instanceof GapfreeError && error.code === 'DATABASE_ERROR' ? violation : error;
    });
    if (sound === rows) throw violation;
    return writer.write(publication, sound);
  }
}
