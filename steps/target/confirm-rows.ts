import { GapfreeError } from '../../core/errors.js';
import { formatTableName } from '../../core/table-name.js';
import { listed } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { warning } from '../../core/warnings.js';
import {
  countOldRows,
  keysByLoad,
  type OldRows,
  rangesOfLoad,
} from '../../warehouse/corrections/old-rows.js';
import type { Queryable } from '../../warehouse/session.js';
import { literal } from '../../warehouse/sql.js';
import { compareSamples, isSupplanted, type Likeness } from './compare-samples.js';

/**
 * Checks that the rows under a correction's keys are those that were loaded. Rows that are plainly
 * another writer's are spared. If the sample cannot tell, it throws what `refusal` makes.
 */
export async function confirmOldRows<Old extends OldRows>(
  db: Queryable,
  old: Old,
  refusal: (reason: string, remedy: string) => GapfreeError,
): Promise<{ old: Old; warnings: Warning[] }> {
  if (old.ranges === null) return { old, warnings: [] };
  const table = formatTableName(old.table);
  const loads = await keysByLoad(db, old.ranges);
  const likenesses = await compareSamples(
    db,
    old.table,
    old.keyColumn,
    loads.map(({ loadId }) => loadId),
  );
  const spared: string[] = [];
  const warnings: Warning[] = [];
  for (const { loadId, keys } of loads) {
    const likeness = likenesses.get(loadId);
    if (!likeness) {
      warnings.push(
        warning(
          'ROWS_UNCONFIRMED',
          `Load ${loadId} is from a release that kept no sample of its rows, so they were found by their keys alone.`,
        ),
      );
    } else if (isSupplanted(likeness)) {
      spared.push(loadId);
      warnings.push(
        warning(
          'TABLE_EMPTIED',
          `${table} was emptied after load ${loadId}. Other rows have its keys now, and they stay.`,
        ),
      );
    } else if (!(await isSafeToDelete(db, old, loadId, likeness))) {
      const change = likeness.rewritten ? 'truncated, rewritten or restored' : 'changed';
      throw refusal(
        `${table} has been ${change}, and the rows under the keys ${listed(keys)} may not be those that were loaded`,
        'Look at those rows. If they are to go, delete them yourself and try again. ' +
          'If they are to stay, load the file with reload (--reload).',
      );
    }
  }
  return { old: { ...old, spared }, warnings };
}

export function cannotReplaceFile(reason: string, remedy: string): GapfreeError {
  const problem = `A file has other content now, but its old rows cannot be replaced: ${reason}.`;
  return new GapfreeError('FILE_CHANGED', problem, { remedy });
}

async function isSafeToDelete(
  db: Queryable,
  old: OldRows,
  loadId: string,
  { rewritten, foreign, sampled, present, same }: Likeness,
): Promise<boolean> {
  if (rewritten ? sampled > 0 && same === sampled && same === present : !foreign) return true;
  const count = (ranges: string): Promise<number> => countOldRows(db, { ...old, ranges });
  const going = `select * from (${old.ranges}) going where load_id = ${literal(loadId)}`;
  // Either nothing is left to delete, or the sample vouches for each row that is.
  return (await count(going)) === 0 || (await count(rangesOfLoad(loadId))) === same;
}
