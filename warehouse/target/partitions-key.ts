import type { Queryable } from '../session.js';

export interface PartitionKey {
  /** As in `PARTITION BY`, such as `LIST (kind)`. */
  definition: string;
  byRange: boolean;
  /** Null for an expression. */
  columns: (string | null)[];
}

/** Undefined unless the table is partitioned. `table` is ready for SQL. */
export async function readPartitionKey(
  db: Queryable,
  table: string,
): Promise<PartitionKey | undefined> {
  const [key] = await db.query<PartitionKey>(
    `select pg_get_partkeydef(partrelid) as definition, partstrat = 'r' as "byRange",
       array(select attname::text from unnest(partattrs::smallint[]) place
             left join pg_attribute on attrelid = partrelid and attnum = place) as columns
     from pg_partitioned_table where partrelid = $1::regclass`,
    [table],
  );
  return key;
}

/** The columns for a unique index on `names`. That of a partitioned table must hold its partition key. */
export async function withPartitionKey(
  db: Queryable,
  table: string,
  names: readonly string[],
): Promise<string[]> {
  const key = await readPartitionKey(db, table);
  return [...new Set([...names, ...(key?.columns ?? []).flatMap((name) => name ?? [])])];
}
