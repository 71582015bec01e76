import { firstKeyAfter } from '../../core/keys.js';
import { rejectOf } from '../../core/rejects.js';
import type { LoadResult, Preview } from '../../core/result.js';
import { canonicalType } from '../../core/sql-type.js';
import { excerpt } from '../../core/text.js';
import type { MappedColumn } from '../../schema/mapping.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import { readRejects } from '../../warehouse/ledger/rejects.js';
import type { Session } from '../../warehouse/session.js';
import { denseMoves, firstRowsOf, stagedRows } from '../../warehouse/staging/staged-rows.js';
import { highestKey } from '../../warehouse/target/highest-key.js';
import type { AllocatedLoad } from '../current-load.js';
import { excessOfRejects } from './check-rejects.js';

/** What a dry run does in place of publishing. It takes no lock on the table, and writes nothing. */
export async function preview(
  tx: Session,
  staged: LoadResult,
  { plan, allocation }: AllocatedLoad,
  receipts: Receipt[],
): Promise<LoadResult> {
  const { columns } = allocation.mapping;
  const highest = plan.shape && (await highestKey(tx, plan.table, plan.key.name));
  const firstKey = firstKeyAfter(highest, BigInt(plan.spec.key.start));
  const rows = stagedRows(columns, denseMoves(receipts, firstKey));
  const rejects = await readRejects(tx, staged.loadId, { limit: 20 });
  const { inserted } = staged.rows;
  return {
    ...staged,
    firstKey: inserted > 0 ? String(firstKey) : null,
    lastKey: inserted > 0 ? String(firstKey + BigInt(inserted - 1)) : null,
    preview: {
      dialects: allocation.dialects,
      columns: Object.fromEntries(columns.map((column) => [column.name, asSpec(column)])),
      firstRows: await firstRowsOf(tx, rows, plan.key.name, columns),
      rejects: rejects.map((reject) => ({ ...rejectOf(reject), raw: excerpt(reject.raw) })),
      wouldFail: (await excessOfRejects(tx, staged, allocation.rejectsAllowed))?.toJSON(),
    },
  };
}

function asSpec({ from, type, origin, own }: MappedColumn): Preview['columns'][string] {
  if (origin) return { origin };
  return { from, ...own, type: canonicalType(type) && type };
}
