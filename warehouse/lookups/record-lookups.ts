import { randomUUID } from 'node:crypto';
import type { PlannedLookup } from '../../core/planned-lookup.js';
import { loadsOfKey } from '../ledger/loads-of-table.js';
import { ensureTarget } from '../ledger/targets.js';
import type { Session } from '../session.js';

/** Notes which columns hold keys of which dimensions, so that corrections can spare those keys. */
export async function recordLookups(
  tx: Session,
  tableOid: number,
  lookups: readonly PlannedLookup[],
): Promise<void> {
  const factId = await ensureTarget(tx, tableOid);
  // In one order, because a table's first mention takes a lock.
  for (const { dimension, column } of lookups.toSorted(
    (a, b) => a.dimension.oid - b.dimension.oid,
  )) {
    await tx.execute(
      `insert into gapfree.lookups (dimension_id, fact_id, column_name) values ($1, $2, $3)
       on conflict do nothing`,
      [await ensureTarget(tx, dimension.oid), factId, column],
    );
  }
}

export async function recordUnknown(tx: Session, dimensionOid: number): Promise<void> {
  await tx.execute(
    'update gapfree.targets set has_unknown = true where id = $1 and not has_unknown',
    [await ensureTarget(tx, dimensionOid)],
  );
}

/** Lists the keys `k` of `table` as waiting to be filled in. */
export async function recordInferred(
  tx: Session,
  dimensionOid: number,
  table: string,
): Promise<void> {
  await tx.execute(
    `insert into gapfree.inferred (target_id, key) select $1, k from ${table} on conflict do nothing`,
    [await ensureTarget(tx, dimensionOid)],
  );
}

/** Takes the keys from `firstKey` up off that list. Their members must have been deleted. */
export async function forgetInferredFrom(
  tx: Session,
  tableOid: number,
  keyColumn: string,
  firstKey: bigint,
): Promise<void> {
  await tx.execute(
    `delete from gapfree.inferred marked using gapfree.targets owner
     where marked.target_id = owner.id and owner.relation = $1::oid and marked.key >= $3
       and exists (select from (${loadsOfKey}) load where load.kind = 'inferred')`,
    [tableOid, keyColumn, firstKey],
  );
}

/** A row of the ledger for what a load does to another table than its own. Returns its id. */
export async function openChildLoad(tx: Session, parentId: string, table: string): Promise<string> {
  const id = randomUUID();
  await tx.execute(
    `insert into gapfree.loads
       (id, parent_id, table_name, state, namespace, workflow_id, run_id, task_queue)
     select $1, id, $3, 'open', namespace, workflow_id, run_id, task_queue
     from gapfree.loads where id = $2`,
    [id, parentId, table],
  );
  return id;
}

/** The `key.start` of the table's latest load. */
export async function recallKeyStart(tx: Session, tableOid: number): Promise<string> {
  const [latest] = await tx.query<{ start: string }>(
    `select key_start as start from gapfree.targets target
     join gapfree.loads load on target_id = target.id
     where relation = $1::oid and key_start is not null order by publication desc limit 1`,
    [tableOid],
  );
  return latest?.start ?? '1';
}
