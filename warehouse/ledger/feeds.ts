import type { FedColumn, Feed } from '../../core/feed.js';
import type { TableShape } from '../../core/table-shape.js';
import type { Queryable, Session } from '../session.js';
import { asDocument } from './any-text.js';
import { ensureTarget } from './targets.js';

export interface RecalledFeed {
  feed: Feed;
  /** The table has been altered or restored since this was recorded. */
  outdated: boolean;
}

interface Snapshot {
  feed: Feed;
  undone: boolean;
  /** Null once the table has been restored, which may number its columns anew. */
  numbers: number[] | null;
  present: [number: number, name: string, type: string][];
}

/** What the table remembers, with its columns as they are called now. */
export async function recallFeed(
  db: Queryable,
  { oid, foreseen }: TableShape,
): Promise<RecalledFeed> {
  if (foreseen) return { feed: foreseen.feed, outdated: false };
  const snapshots = await db.query<Snapshot>(
    `with snapshots as not materialized (
       select feeds.*, undone_at is not null as undone
       from gapfree.feeds join gapfree.loads load on load.id = load_id
       where feeds.target_id = (select max(id) from gapfree.targets where relation = $1::oid))
     select feed, undone,
       case when relation = $1::oid and home = gapfree.home() then numbers end as numbers,
       (select coalesce(json_agg(json_build_array(attnum, attname, format_type(atttypid, atttypmod))), '[]')
        from pg_attribute where attrelid = $1::oid and attnum > 0 and not attisdropped) as present
     from ((select * from snapshots where not undone order by publication desc limit 1)
           union all
           select * from (select * from snapshots order by publication desc limit 1) newest
           where undone) latest`,
    [oid],
  );
  const [standing, undone] = [false, true].map((state) =>
    snapshots.find((snapshot) => snapshot.undone === state),
  );
  const columns = standing ? presentColumns(standing) : [];
  const outdated =
    standing !== undefined &&
    (!standing.numbers || JSON.stringify(columns) !== JSON.stringify(standing.feed.columns));
  // An undo leaves the columns that its load made, so where they came from still holds.
  // It leaves the types that its load widened too.
  const known = new Map(columns.map((column) => [column.name, column]));
  for (const column of undone ? presentColumns(undone) : []) {
    const old = known.get(column.name);
    if (old) old.inferred ??= column.inferred;
    else if (column.made) columns.push({ ...column, filled: false });
  }
  return { feed: { columns, habits: standing?.feed.habits ?? [] }, outdated };
}

function presentColumns({ feed, numbers, present }: Snapshot): FedColumn[] {
  const now = new Map(
    present.map(([number, name, type]) => [numbers ? number : name, { name, type }]),
  );
  return feed.columns.flatMap((column, at) => {
    const found = now.get(numbers ? numbers[at] : column.name);
    if (!found) return [];
    const inferred = column.inferred === found.type ? found.type : undefined;
    return { ...column, name: found.name, inferred };
  });
}

/** The caller holds the table's lock, and has yet to record the load's publication. */
export async function recordFeed(
  tx: Session,
  tableOid: number,
  loadId: string,
  feed: Feed,
): Promise<void> {
  await tx.execute(
    `insert into gapfree.feeds (target_id, publication, load_id, relation, numbers, feed)
     select id, publications + 1, $2, $3::oid,
       array(select attnum from unnest($4::text[]) with ordinality named (name, place)
             left join pg_attribute on attrelid = $3::oid and attname = name::name order by place),
       $5
     from gapfree.targets where id = $1`,
    [
      await ensureTarget(tx, tableOid),
      loadId,
      tableOid,
      feed.columns.map(({ name }) => name),
      asDocument(feed),
    ],
  );
}
