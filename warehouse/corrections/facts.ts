import type { TableName } from '../../core/table-shape.js';
import type { Queryable } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { assertNoPolicy } from '../target/row-security.js';
import { isKept, type OldRows } from './old-rows.js';

export interface Pointer extends TableName {
  column: string;
  key: string;
}

interface FactColumn extends TableName {
  oid: number;
  column: string;
  /** The ids of the two tables in the ledger. */
  factId: string;
  dimensionId: string;
  /** It is a column of the dimension itself. */
  own: boolean;
  numeric: boolean;
}

/** The columns that lookups have filled with this table's keys. Restored facts are known by their name. */
export function factColumns(db: Queryable, tableOid: number): Promise<FactColumn[]> {
  return db.query(
    `select class.oid, nspname as schema, relname as name, attname as column, fact_id = dimension_id as own,
       typcategory = 'N' as numeric, fact_id as "factId", dimension_id as "dimensionId"
     from gapfree.lookups
     join gapfree.targets dimension on dimension.id = dimension_id
     join gapfree.targets fact on fact.id = fact_id
     join pg_class class on class.oid = coalesce(fact.relation, (
       select heir.oid from pg_class heir join pg_namespace schema on schema.oid = relnamespace
       where nspname = fact.last_schema and relname = fact.last_name and relkind in ('r', 'p')
         and not exists (select from gapfree.targets where relation = heir.oid)))
     join pg_namespace namespace on namespace.oid = relnamespace
     join pg_attribute on attrelid = class.oid and attname = column_name
     join pg_type type on type.oid = atttypid
     where dimension.relation = $1::oid order by 1, 2, 3`,
    [tableOid],
  );
}

/**
 * A key that a column filled by a lookup into this table still holds, and that `affected` is true of.
 * Facts that are themselves among `leaving` do not count.
 */
export async function findPointer(
  db: Queryable,
  tableOid: number,
  affected: (key: string) => string,
  leaving?: OldRows,
): Promise<Pointer | undefined> {
  for (const fact of await factColumns(db, tableOid)) {
    const key = `fact.${identifier(fact.column)}${fact.numeric ? '' : '::numeric'}`;
    const stays = fact.own && leaving ? isKept(leaving, 'fact') : 'true';
    const [held] = await db.query<{ key: string }>(
      `select ${key}::text as key from ${qualified(fact)} fact
       where ${key} is not null and ${affected(key)} and ${stays} limit 1`,
    );
    if (held) return { ...fact, ...held };
    await assertNoPolicy(db, fact);
  }
  return undefined;
}
