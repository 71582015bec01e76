// Quicker ways to record where keys came from than `recordKeyOrigins`, which sorts the rows.
import { GapfreeError } from '../../core/errors.js';
import { type KeySpan, sum } from '../../core/keys.js';
import type { Session } from '../session.js';
import { literal } from '../sql.js';

const keysPerRange = 4096;

/** Records one range, if consecutive records gave the query's rows all these keys. Returns whether. */
export async function recordUnbrokenRun(
  tx: Session,
  loadId: string,
  { rows, ordinal }: { rows: string; ordinal: string },
  { first, last }: KeySpan,
): Promise<boolean> {
  const shift = `k - (${first}) - ${ordinal}`;
  const [{ start, unbroken }] = await tx.query<{ start: string; unbroken: boolean }>(
    `select min(${ordinal})::text as start,
       min(${shift}) = max(${shift}) and count(*) = ${last - first + 1n} as unbroken
     from (${rows}) staged`,
  );
  if (!unbroken) return false;
  await tx.execute(
    `insert into gapfree.key_ranges (load_id, first_key, last_key, live_until, first_ordinal)
     values ($1, $2, $3, $3, $4)`,
    [loadId, first, last, start],
  );
  return true;
}

/** For a table from `numberRows`. It was written in key order, so each run of its pages is a range. */
export async function recordNumberedOrigins(
  tx: Session,
  loadId: string,
  { table, rows }: { table: string; rows: number },
  ordinal: string,
): Promise<void> {
  const ranges = await tx.query<{ keys: number }>(`
    set local enable_tidscan = on;
    insert into gapfree.key_ranges (load_id, first_key, last_key, live_until, first_ordinal, ordinals)
    select ${literal(loadId)}, first, last, last, first_ordinal, ordinals
    from (select pg_relation_size(${literal(table)}) / current_setting('block_size')::int as pages) size,
      lateral (select pages * ${keysPerRange} / ${rows} + 1 as step) stride,
      generate_series(0, pages - 1, step) page,
      lateral (
        select min(k) as first, max(k) as last, min(${ordinal}) as first_ordinal,
          array_agg(${ordinal}) as ordinals
        from ${table}
        where ctid >= format('(%s,0)', page)::tid and ctid < format('(%s,0)', page + step)::tid) run
    where first is not null
    returning (last_key - first_key + 1)::float8 as keys`);
  if (sum(ranges.map(({ keys }) => keys)) !== rows) {
    throw new GapfreeError('INTERNAL', 'PostgreSQL stored the numbered rows out of order.');
  }
}
