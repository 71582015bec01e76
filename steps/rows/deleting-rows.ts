import { GapfreeError } from '../../core/errors.js';
import { ordinalColumn } from '../load/current-load.js';
import type { Publication } from './load-rows.js';
import { recordAtFault } from './reject-rows.js';

/** A query for the staged rows that do more than delete their match. `deletes` is a `conditionSql`. */
export function withoutDeletes(query: string, deletes: string): string {
  return deletes === 'false' ? query : `select * from (${query}) staged where not ${deletes}`;
}

/** A source that only deletes may lack columns. Fails at the first of `writing`, which needs them. */
export async function assertNoRowNeeds(
  publication: Publication,
  writing: string,
  lacking: string,
): Promise<void> {
  const { tx, allocation } = publication;
  const [{ ordinal }] = await tx.query<{ ordinal: number | null }>(
    `select min(${ordinalColumn(allocation.mapping)})::float8 as ordinal from (${writing}) staged`,
  );
  if (ordinal === null) return;
  const { file, line } = await recordAtFault(publication, { ordinal, reason: '', column: null });
  throw new GapfreeError(
    'COLUMN_MISMATCH',
    `This row does not delete, and the source lacks ${lacking}.`,
    { where: { file, line }, remedy: 'Add that to the source, or check its name.' },
  );
}
