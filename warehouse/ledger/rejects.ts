import type { RejectedRecord } from '../../core/rejects.js';
import type { PlanRef } from '../../core/steps.js';
import type { Queryable, Session } from '../session.js';

export async function recordRejects(
  tx: Session,
  { loadId, generation }: PlanRef,
  partition: number,
  records: readonly RejectedRecord[],
): Promise<void> {
  if (records.length === 0) return;
  await tx.execute(
    `insert into gapfree.rejects (load_id, generation, partition, ordinal, record)
     select $1, $2, $3, * from unnest($4::bigint[], $5::json[])`,
    [
      loadId,
      generation,
      partition,
      records.map(({ ordinal }) => ordinal),
      records.map((record) => JSON.stringify(record)),
    ],
  );
}

/** The rejects of a load's latest plan, in source order. */
export async function readRejects(
  db: Queryable,
  loadId: string,
  { after = -1, limit }: { after?: number; limit: number },
): Promise<RejectedRecord[]> {
  const rows = await db.query<{ record: RejectedRecord }>(
    `select record from gapfree.rejects
     where load_id = $1 and generation = (select generation from gapfree.loads where id = $1)
       and ordinal > $2
     order by ordinal fetch first $3 rows with ties`,
    [loadId, after, limit],
  );
  return rows.map(({ record }) => record);
}

export async function* allRejects(db: Queryable, loadId: string): AsyncIterable<RejectedRecord> {
  for (let after = -1; ; ) {
    const page = await readRejects(db, loadId, { after, limit: 500 });
    if (page.length === 0) return;
    yield* page;
    after = page[page.length - 1].ordinal;
  }
}

export async function countRejects(db: Queryable, loadId: string): Promise<number> {
  const [{ count }] = await db.query<{ count: number }>(
    `select count(*)::float8 from gapfree.rejects
     where load_id = $1 and generation = (select generation from gapfree.loads where id = $1)`,
    [loadId],
  );
  return count;
}

export async function hasRejectsBetween(
  db: Queryable,
  plan: PlanRef,
  [from, to]: [number, number],
): Promise<boolean> {
  const found = await db.query(
    `select from gapfree.rejects
     where load_id = $1 and generation = $2 and ordinal >= $3 and ordinal < $4 limit 1`,
    [plan.loadId, plan.generation, from, to],
  );
  return found.length > 0;
}
