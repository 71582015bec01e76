import type { RecordedDimension, TableShape } from '../../core/table-shape.js';
import type { Queryable, Session } from '../session.js';

/** The table's id in the ledger. The caller holds a lock on the table, or on its name. */
export async function ensureTarget(tx: Session, tableOid: number): Promise<string> {
  const isTarget = 'relation = $1::oid and home = gapfree.home()';
  const find = () =>
    tx.query<{ id: string }>(`select id from gapfree.targets where ${isTarget}`, [tableOid]);
  const [known] = await find();
  if (known) return known.id;
  await lockTarget(tx, tableOid);
  await tx.execute(
    `insert into gapfree.targets (relation, publications, last_schema, last_name)
     select class.oid, 0, nspname, relname
     from pg_class class join pg_namespace namespace on namespace.oid = relnamespace
     where class.oid = $1 and not exists (select from gapfree.targets where ${isTarget})`,
    [tableOid],
  );
  return (await find())[0].id;
}

/** Lets one transaction at a time give the table an id. Lookups share their lock on a dimension's name. */
export async function lockTarget(tx: Session, tableOid: number): Promise<void> {
  await tx.execute(`select pg_advisory_xact_lock(hashtextextended('gapfree target ' || $1, 0))`, [
    tableOid,
  ]);
}

export async function recallDimension(
  db: Queryable,
  { oid, foreseen }: Pick<TableShape, 'oid' | 'foreseen'>,
): Promise<RecordedDimension | undefined> {
  if (foreseen) return foreseen.dimension;
  const [target] = await db.query<{ dimension: RecordedDimension | null }>(
    'select dimension from gapfree.targets where relation = $1::oid',
    [oid],
  );
  return target?.dimension ?? undefined;
}

export async function recordDimension(
  tx: Session,
  tableOid: number,
  dimension: RecordedDimension,
): Promise<void> {
  await tx.execute('update gapfree.targets set dimension = $2 where id = $1', [
    await ensureTarget(tx, tableOid),
    JSON.stringify(dimension),
  ]);
}

/**
 * Notes the tables' present names, and lets go of each oid that may come to mean another table: that
 * of a dropped table, and all of them once the ledger has been restored.
 */
export async function followTables(db: Queryable): Promise<void> {
  await db.query(
    `with here as materialized (select gapfree.home()),
     seen as (
       select id, relation, target.home, target.home <> here.home as restored, class.oid, nspname, relname
       from here cross join gapfree.targets target
       left join pg_class class on class.oid = relation and target.home = here.home
       left join pg_namespace namespace on namespace.oid = relnamespace
       where relation is not null and (nspname, relname) is distinct from (last_schema, last_name))
     update gapfree.targets target
     set relation = seen.oid, restored = seen.restored,
         last_schema = coalesce(nspname, last_schema), last_name = coalesce(relname, last_name)
     from seen where (target.id, target.relation, target.home) = (seen.id, seen.relation, seen.home)`,
  );
}
