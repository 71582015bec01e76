import type { ForeignKey } from '../corrections/foreign-keys.js';
import { identifier, qualified } from '../sql.js';
import { assertNoPolicy } from '../target/row-security.js';
import { type Changes, rowsTo } from './decide.js';
import type { Merge } from './model.js';

/**
 * A hash of more rows may outgrow memory. Its join then passes over the table once for each batch,
 * and writes every page each time. A join in key order passes once.
 */
const mostHashedRows = 250_000;

/** Returns how many rows were updated. Columns that the load lacks keep their values. */
export async function updateMatches(merge: Merge, changes: Changes): Promise<number> {
  const { tx, table, key, compared, origins } = merge;
  const values = [...compared, ...origins].map(
    ({ name, staged }) => `${identifier(name)} = s.${staged}`,
  );
  const update = `update ${table} d set ${values} from (${rowsTo(changes, 'update')}) s where d.${key} = s.base`;
  if (changes.counts.update <= mostHashedRows) return tx.execute(update);
  const updated = await tx.execute(`set local enable_hashjoin = off; ${update}`);
  await tx.execute('set local enable_hashjoin to default');
  return updated;
}

/** Deletes the rows whose keys a query has as `base`. Returns how many went. */
export function deleteByKey({ tx, table, key }: Merge, going: string): Promise<number> {
  return tx.execute(`delete from ${table} d using (${going}) s where d.${key} = s.base`);
}

/** The new rows, with their keys as `k`, in source order. The frame spares a search for peers. */
export function numberedInserts(merge: Merge, changes: Changes, firstKey: bigint): string {
  const { naturalKey, compared, origins } = merge;
  const values = [...naturalKey, ...compared, ...origins].map(({ staged }) => staged);
  return `select (${firstKey - 1n}) + row_number() over (order by s.k rows unbounded preceding) as k, o, ${values}
          from (${rowsTo(changes, 'insert')}) s`;
}

/** Members that a lookup added wait no longer, once a row has filled or deleted them. */
export async function settleInferred(
  { tx }: Merge,
  tableOid: number,
  changes: Changes,
): Promise<void> {
  await tx.execute(
    `delete from gapfree.inferred using ${changes.table} s
     where target_id = (select id from gapfree.targets where relation = $1::oid) and key = s.base`,
    [tableOid],
  );
}

/** Whether a row that stays refers to one in `going`. The keys in `changing` count as gone. */
export async function refersToGoing(
  { tx, table, key }: Merge,
  { from, own, columns }: ForeignKey,
  { going, changing }: { going: string; changing: string },
): Promise<boolean> {
  const conditions = columns.map(
    ([here, there]) => `child.${identifier(here)} = d.${identifier(there)}`,
  );
  if (own) conditions.push(`not exists (select from (${changing}) c where c.base = child.${key})`);
  const [{ count }] = await tx.query<{ count: number }>(
    `select count(*)::float8 from ${table} d join (${going}) s on d.${key} = s.base
     where exists (select from ${qualified(from)} child where ${conditions.join(' and ')})`,
  );
  await assertNoPolicy(tx, from);
  return count > 0;
}

/** The table's lock lets others add references. This one makes them finish first, or wait. */
export async function lockGoing({ tx, table, key }: Merge, going: string): Promise<void> {
  await tx.execute(`select count(*) from (
    select from ${table} d join (${going}) s on d.${key} = s.base for update of d) locked`);
}
