import type { CursorState } from '../../core/cursor.js';
import { parseNumber, parseTime } from '../../core/cursor-values.js';
import { limits } from '../../core/limits.js';
import type { Queryable, Session } from '../session.js';
import { isoTime } from '../sql.js';
import { asDocument } from './any-text.js';
import { ensureTarget } from './targets.js';

export interface RecalledCursor {
  name: string;
  revision: string;
  state: CursorState;
  /** Null after a reset. */
  loadId: string | null;
  movedAt: string;
  /** Its digests are gone. Only an undo or a restore makes so old a revision the latest. */
  pruned: boolean;
}

/** PostgreSQL sorts it even above infinity. */
const aboveAll = `'NaN'`;

const targetOfTable = '(select max(id) from gapfree.targets where relation = $1::oid)';

export async function recallCursor(
  db: Queryable,
  tableOid: number,
  name: string,
): Promise<RecalledCursor | undefined> {
  const [cursor] = await db.query<RecalledCursor>(
    `select name, revision::text, state, load_id as "loadId", ${isoTime('moved_at')} as "movedAt", pruned
     from gapfree.cursors where target_id = ${targetOfTable} and name = $2
     order by cursors.revision desc limit 1`,
    [tableOid, name],
  );
  return cursor;
}

export async function cursorNames(db: Queryable, tableOid: number): Promise<string[]> {
  const rows = await db.query<{ name: string }>(
    `select distinct name from gapfree.cursors where target_id = ${targetOfTable} order by name`,
    [tableOid],
  );
  return rows.map(({ name }) => name);
}

/** Returns the new revision. The caller holds the table's lock. */
export async function recordCursor(
  tx: Session,
  tableOid: number,
  { name, state, loadId }: Pick<RecalledCursor, 'name' | 'state' | 'loadId'>,
): Promise<string> {
  const { digests, floor = '' } = state;
  const [{ revision }] = await tx.query<{ revision: string }>(
    `insert into gapfree.cursors (target_id, name, load_id, state, digest_set, digests_from)
     values ($1, $2, $3, $4, $5, $6) returning revision::text`,
    [
      await ensureTarget(tx, tableOid),
      name,
      loadId,
      asDocument(state),
      digests?.id,
      parseTime(floor) ?? parseNumber(floor),
    ],
  );
  return revision;
}

/** Drops the digests that only an undo of a load from long ago would need. */
export async function pruneDigests(tx: Session, tableOid: number, name: string): Promise<void> {
  await tx.execute(
    `with old as materialized (
       select * from gapfree.cursors
       where target_id = ${targetOfTable} and name = $2 and not pruned
         and moved_at < now() - make_interval(days => $3)),
     kept as (select * from old order by revision desc limit 1),
     expired as (
       update gapfree.cursors set pruned = true
       where revision in (select revision from old except select revision from kept)
       returning digest_set)
     delete from gapfree.cursor_digests digests
     using (select distinct digest_set from expired) expired, kept
     where digests.digest_set = expired.digest_set
       and point < case when expired.digest_set = kept.digest_set then kept.digests_from else ${aboveAll} end`,
    [tableOid, name, limits.detailDays],
  );
}

/** Puts a cursor back to where it stood before this load. False if the load has no revision. */
export async function rewindCursor(tx: Session, loadId: string): Promise<boolean> {
  const revisions = await tx.execute(
    `with moved as (
       select target_id, name, revision from gapfree.cursors
       where load_id = $1 and target_id = (select target_id from gapfree.loads where id = $1)),
     gone as (
       delete from gapfree.cursors later using moved
       where (later.target_id, later.name) = (moved.target_id, moved.name)
         and later.revision >= moved.revision
       returning digest_set, later.revision),
     theirs as (
       delete from gapfree.cursor_digests digests using gone
       where (digests.digest_set, digests.revision) = (gone.digest_set, gone.revision))
     select from gone`,
    [loadId],
  );
  return revisions > 0;
}

export interface Forgetting {
  /** By default, all of the table's cursors. */
  name?: string;
  /** Only those of merges and dimensions, which may read any row again without harm. */
  sparingAppends?: boolean;
  /** The set whose digests of rows without a cursor value stay. */
  sparingNullsOf?: string;
}

/** Deletes cursors with their history, so that no undo brings one back. */
export async function forgetCursors(
  tx: Session,
  tableOid: number,
  { name, sparingAppends = false, sparingNullsOf }: Forgetting = {},
): Promise<void> {
  await tx.execute(
    `with chosen as (
       select name from gapfree.cursors where target_id = ${targetOfTable} and name = coalesce($2, name)
       group by name having not ($3 and count(digest_set) > 0)),
     gone as (
       delete from gapfree.cursors where target_id = ${targetOfTable} and name in (table chosen)
       returning digest_set)
     delete from gapfree.cursor_digests
     where digest_set = any(array(select distinct digest_set from gone))
       and (digest_set = $4 and point = 'Infinity') is not true`,
    [tableOid, name, sparingAppends, sparingNullsOf],
  );
}
