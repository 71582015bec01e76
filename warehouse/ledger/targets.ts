import type { Validity } from '../../core/star-spec.js';
import type { Queryable, Session } from '../session.js';

/** How the latest dimension load kept its table. */
export interface RecordedDimension {
  naturalKey: string[];
  validity: Validity | null;
}

/** The table's id in the ledger. The caller holds a lock on the table, or on its name. */
export async function ensureTarget(tx: Session, tableOid: number): Promise<string> {
  const find = () =>
    tx.query<{ id: string }>('select id from gapfree.targets where relation = $1::oid', [tableOid]);
  const [known] = await find();
  if (known) return known.id;
  // Lookups share their lock on a dimension's name.
  await tx.execute(`select pg_advisory_xact_lock(hashtextextended('gapfree target ' || $1, 0))`, [
    tableOid,
  ]);
  await tx.execute(
    `insert into gapfree.targets (relation, publications, last_oid, last_name, ledger_oid)
     select oid, 0, oid, relname, 'gapfree.targets'::regclass from pg_class
     where oid = $1 and not exists (select from gapfree.targets where relation = $1::oid)`,
    [tableOid],
  );
  return (await find())[0].id;
}

export async function recallDimension(
  db: Queryable,
  tableOid: number,
): Promise<RecordedDimension | undefined> {
  const [target] = await db.query<{ dimension: RecordedDimension | null }>(
    'select dimension from gapfree.targets where relation = $1::oid',
    [tableOid],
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
 * Clears the memory of tables that are gone, before another table can get their oid.
 *
 * A dump writes a live table by name and a dropped one as a bare oid, which a restored database may
 * have given to a stranger. So in a ledger that has moved, an unchanged oid needs its old name too.
 */
export async function forgetDroppedTables(db: Queryable): Promise<void> {
  await db.query(
    `update gapfree.targets set relation = null
     where relation is not null and not exists (
       select from pg_class
       where oid = relation
         and (ledger_oid = 'gapfree.targets'::regclass or oid <> last_oid or relname = last_name))`,
  );
}
