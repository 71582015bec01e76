import { firstKeyAfter } from '../../core/keys.js';
import { rejectOf } from '../../core/rejects.js';
import type { LoadResult, Preview } from '../../core/result.js';
import { canonicalType } from '../../core/sql-type.js';
import { excerpt } from '../../core/text.js';
import type { MappedColumn } from '../../schema/mapping.js';
import { readRejects } from '../../warehouse/ledger/rejects.js';
import { firstRowsOf } from '../../warehouse/staging/staged-rows.js';
import { highestKey } from '../../warehouse/target/highest-key.js';
import { excessOfRejects } from './check-rejects.js';
import { keyRows } from './key-rows.js';
import { type Publishing, visibleColumns } from './publishing.js';

/** What a dry run does in place of publishing. It takes no lock on the table, and writes nothing. */
export async function preview(publishing: Publishing, staged: LoadResult): Promise<LoadResult> {
  const { tx, plan, allocation } = publishing;
  const { mapping, transform } = allocation;
  // With a transform, a spec's `columns` describe its input.
  const columns = (
    transform
      ? [...transform.reading.columns, ...mapping.columns.filter(({ origin }) => origin)]
      : mapping.columns
  ).filter(({ hidden }) => !hidden);
  const highest = plan.shape && (await highestKey(tx, plan.table, plan.key.name));
  const { query, keys } = await keyRows(
    publishing,
    firstKeyAfter(highest, BigInt(plan.spec.key.start)),
  );
  const rejects = await readRejects(tx, staged.loadId, { limit: 20 });
  return {
    ...staged,
    firstKey: keys && String(keys.first),
    lastKey: keys && String(keys.last),
    preview: {
      dialects: allocation.dialects,
      columns: Object.fromEntries(columns.map((column) => [column.name, asSpec(column)])),
      firstRows: await firstRowsOf(tx, query, plan.key.name, visibleColumns(allocation.mapping)),
      rejects: rejects.map((reject) => ({ ...rejectOf(reject), raw: excerpt(reject.raw) })),
      wouldFail: (await excessOfRejects(tx, staged, allocation.rejectsAllowed))?.toJSON(),
    },
  };
}

function asSpec({ from, type, origin, own }: MappedColumn): Preview['columns'][string] {
  if (origin && origin !== 'ordinal') return { origin };
  return { from, ...own, type: canonicalType(type) && type };
}
