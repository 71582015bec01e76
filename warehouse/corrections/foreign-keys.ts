import type { TableName } from '../../core/table-shape.js';
import type { Queryable } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { assertNoPolicy } from '../target/row-security.js';
import { fromOldRows, isKept, type OldRows } from './old-rows.js';

export interface ForeignKey {
  name: string;
  from: TableName;
  /** Whether the table that has it is the referenced table, or a part of that. */
  own: boolean;
  columns: [referring: string, referenced: string][];
}

/** The foreign keys that reference the table, or one of its partitions. */
export function foreignKeysInto(db: Queryable, tableOid: number): Promise<ForeignKey[]> {
  return db.query(
    `with recursive tree (oid) as (
       select $1::oid union all select inhrelid from pg_inherits join tree on inhparent = tree.oid)
     select conname as name, json_build_object('schema', nspname, 'name', relname) as "from",
       conrelid in (table tree) as own,
       (select json_agg(json_build_array(here.attname, there.attname))
        from unnest(conkey, confkey) pair (referring, referenced)
        join pg_attribute here on (here.attrelid, here.attnum) = (conrelid, referring)
        join pg_attribute there on (there.attrelid, there.attnum) = (confrelid, referenced)) as columns
     from pg_constraint join pg_class class on class.oid = conrelid
     join pg_namespace namespace on namespace.oid = relnamespace
     where contype = 'f' and conparentid = 0 and confrelid in (table tree)
     order by conname`,
    [tableOid],
  );
}

/** The table's lock lets others add references. This one makes them finish first, or wait. */
export async function lockOldRows(tx: Queryable, old: OldRows): Promise<void> {
  await tx.query(`select count(*) from (select ${fromOldRows(old)} for update of going) locked`);
}

/** Whether a row that stays refers to one that goes. */
export async function refersToOldRows(
  db: Queryable,
  { from, own, columns }: ForeignKey,
  old: OldRows,
): Promise<boolean> {
  const conditions = columns.map(
    ([here, there]) => `child.${identifier(here)} = going.${identifier(there)}`,
  );
  if (own) conditions.push(isKept(old, 'child'));
  const found = await db.query(
    `select ${fromOldRows(old)}
       and exists (select from ${qualified(from)} child where ${conditions.join(' and ')}) limit 1`,
  );
  await assertNoPolicy(db, from);
  return found.length > 0;
}
