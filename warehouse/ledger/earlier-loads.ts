import type { Queryable } from '../session.js';
import type { LoadRow } from './load-row.js';

export type EarlierLoad<Allocation> = Pick<LoadRow<Allocation>, 'plan' | 'allocation'> & {
  loadId: string;
};

/** Those of these loads that have yet to write the table, in the order given. */
export function openLoadsAmong<Allocation>(
  db: Queryable,
  loadIds: string[],
  table: string,
): Promise<EarlierLoad<Allocation>[]> {
  return db.query(
    `select id as "loadId", plan, allocation
     from unnest($1::uuid[]) with ordinality given (id, place) join gapfree.loads using (id)
     where state = 'open' and table_name = $2 order by place`,
    [loadIds, table],
  );
}
