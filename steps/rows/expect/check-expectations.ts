import type { ExpectSpec } from '../../../core/expect-spec.js';
import { sum } from '../../../core/keys.js';
import type { LoadResult } from '../../../core/result.js';
import { stagingColumn } from '../../../warehouse/staging/staging-table.js';
import { expectationFailed, unmetCounts, unmetSums } from '../../load/expectations.js';
import type { LoadRows, Publication } from '../load-rows.js';
import { positionOf, sumNeeds } from './expect-needs.js';
import { unmetUnique } from './find-repeats.js';
import { rejectValues } from './reject-values.js';

/** Holds the staged rows against `expect`, and returns those that meet its `values`. */
export async function checkExpectations(
  publication: Publication,
  staged: LoadRows,
  deletes = 'false',
): Promise<LoadRows> {
  const { plan, allocation, budget } = publication;
  const { expect } = plan.spec;
  if (!expect) return staged;
  const good =
    expect.values && staged.rows > 0
      ? await rejectValues(publication, expect.values, staged, deletes)
      : staged;
  // Files without even a header have no columns to ask about.
  const hasRows = good.rows > 0;
  const unmet = [
    // Only a dry run gets this far with the wrong counts.
    ...unmetCounts(plan, sum(allocation.counts)),
    ...unmetSums(plan, hasRows ? await totalsOf(publication, expect, good.query) : []),
    ...(hasRows ? await unmetUnique(publication, expect, good.query) : []),
  ];
  if (unmet.length > 0) budget.refuse(expectationFailed(unmet));
  return good;
}

/** A merge or a dimension reads the rows at its cursor again, and only writing them shows that none is new. */
export function checkCursorBroughtRows({ plan, budget }: Publication, result: LoadResult): void {
  const { cursor, rows, rowsRemoved } = result;
  const stoodStill = cursor && cursor.from === cursor.to;
  const wrote = rows.inserted || rows.updated || rows.deleted || rowsRemoved;
  if (!stoodStill || wrote) return;
  const unmet = unmetCounts(plan, 0);
  if (unmet.length > 0) budget.refuse(expectationFailed(unmet));
}

async function totalsOf(
  { tx, allocation: { mapping } }: Publication,
  expect: ExpectSpec,
  rows: string,
): Promise<string[]> {
  const columns = sumNeeds(expect).map((need) => stagingColumn(positionOf(mapping, need)));
  if (columns.length === 0) return [];
  const [{ totals }] = await tx.query<{ totals: string[] }>(
    `select array[${columns.map((column) => `coalesce(sum(${column}), 0)::text`)}] as totals
     from (${rows}) staged`,
  );
  return totals;
}
