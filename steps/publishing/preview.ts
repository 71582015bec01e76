import { firstKeyAfter } from '../../core/keys.js';
import { rejectOf } from '../../core/rejects.js';
import type { LoadResult, Preview } from '../../core/result.js';
import { canonicalType } from '../../core/sql-type.js';
import { excerpt } from '../../core/text.js';
import type { MappedColumn } from '../../schema/mapping.js';
import { readRejects } from '../../warehouse/ledger/rejects.js';
import { firstRowsOf } from '../../warehouse/staging/staged-rows.js';
import {
  assertReplacementHasRows,
  highestStayingKey,
  removeOldRows,
} from '../corrections/replace-rows.js';
import { rehearseDimension } from '../dimension/write-dimension.js';
import { appended } from './append-rows.js';
import { excessOfRejects } from './check-rejects.js';
import { keyRows } from './key-rows.js';
import type { LoadRows } from './load-rows.js';
import type { Publishing } from './publishing.js';
import { assertMayReissue } from './reissue-keys.js';
import { resultOf, type Written } from './write-table.js';

/** What a dry run does in place of publishing. It takes no lock on the table, and writes nothing. */
export async function preview(publishing: Publishing): Promise<LoadResult> {
  const { tx, plan, allocation } = publishing;
  const { mapping, transform } = allocation;
  // With a transform, a spec's `columns` describe its input.
  const columns = (
    transform
      ? [...transform.reading.columns, ...mapping.columns.filter(({ origin }) => origin)]
      : mapping.columns
  ).filter(({ hidden }) => !hidden);
  const { written, rows } = plan.spec.dimension
    ? await rehearseDimension(publishing, plan.spec.dimension)
    : await previewAppend(publishing);
  const result = resultOf(publishing, written);
  const rejects = await readRejects(tx, result.loadId, { limit: 20 });
  return {
    ...result,
    preview: {
      dialects: allocation.dialects,
      columns: Object.fromEntries(columns.map((column) => [column.name, asSpec(column)])),
      firstRows: await firstRowsOf(tx, rows.query, plan.key.name, rows.columns),
      rejects: rejects.map((reject) => ({ ...rejectOf(reject), raw: excerpt(reject.raw) })),
      wouldFail: (await excessOfRejects(tx, result, allocation.rejectsAllowed))?.toJSON(),
    },
  };
}

/** What a load would write, and a query for the rows that it would add. */
export interface Rehearsal {
  written: Written;
  rows: Pick<LoadRows, 'query' | 'columns'>;
}

async function previewAppend(publishing: Publishing): Promise<Rehearsal> {
  const { tx, plan } = publishing;
  const rowsRemoved = await removeOldRows(publishing);
  const highest = await highestStayingKey(tx, plan);
  const rows = await keyRows(publishing, firstKeyAfter(highest, BigInt(plan.spec.key.start)));
  assertReplacementHasRows(plan, rows.rows);
  if (plan.shape && rows.keys && rowsRemoved === undefined) {
    await assertMayReissue(publishing, plan.shape.oid, rows.keys.first, rows.keys.last);
  }
  return { written: { ...appended(rows, highest, []), rowsRemoved }, rows };
}

function asSpec({ from, type, origin, own }: MappedColumn): Preview['columns'][string] {
  if (origin && origin !== 'ordinal') return { origin };
  return { from, ...own, type: canonicalType(type) && type };
}
