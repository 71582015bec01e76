import type { TableName } from '../../core/table-shape.js';
import type { LoadKind } from '../ledger/finish-load.js';
import type { Queryable, Session } from '../session.js';

/** A load that changed a table which still exists. */
export interface TableLoad extends TableName {
  tableOid: number;
  kind: LoadKind;
  keyColumn: string;
  undone: boolean;
  /** The latest load that has changed the table since, and still stands. */
  later: string | null;
  /** Whether its lookups added members to a dimension. */
  inferred: boolean;
}

export async function readTableLoad(db: Queryable, loadId: string): Promise<TableLoad | undefined> {
  const [load] = await db.query<TableLoad>(
    `select class.oid as "tableOid", nspname as schema, relname as name, kind,
       key_column as "keyColumn", undone_at is not null as undone,
       (select coalesce(parent_id, id) from gapfree.loads later
        where later.target_id = load.target_id and later.publication > load.publication
          and undone_at is null
          and (kind <> 'append' or rows_added > 0 or strpos(result::text, '"rowsRemoved":') > 0)
        order by publication desc limit 1) as later,
       exists (select from gapfree.loads where parent_id = load.id) as inferred
     from gapfree.loads load join gapfree.targets target on target.id = target_id
     join pg_class class on class.oid = relation
     join pg_namespace namespace on namespace.oid = relnamespace
     where load.id = $1`,
    [loadId],
  );
  return load;
}

/** Also frees the load's idempotency key. It counts as a publication, so that open loads notice. */
export async function recordUndone(tx: Session, loadId: string): Promise<void> {
  await tx.execute(
    `with load as (
       update gapfree.loads set undone_at = clock_timestamp(), idempotency_key = null
       where id = $1 returning target_id)
     update gapfree.targets set publications = publications + 1 from load where id = target_id`,
    [loadId],
  );
}
