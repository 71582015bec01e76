import type { Gaps, Verification } from '../../core/audit.js';
import { unknownKey } from '../../core/planned-lookup.js';
import type { TableShape } from '../../core/table-shape.js';
import { keysDeletedBy } from '../ledger/deletions.js';
import { loadsOfKey } from '../ledger/loads-of-table.js';
import type { Queryable } from '../session.js';
import { identifier, qualified } from '../sql.js';

export interface Survey
  extends Omit<Verification, 'table' | 'keyColumn' | 'ok' | 'gaps' | 'warnings'> {
  gaps: Omit<Gaps, 'explained'>[];
}

/** Keys as half-open numeric ranges: they cannot overflow, and neighbours merge. */
const span = (first: string, last: string): string =>
  `numrange((${first})::numeric, (${last})::numeric + 1)`;
const spans = (first: string, last: string): string =>
  `coalesce(range_agg(${span(first, last)}), '{}')`;

/**
 * Holds a table's keys against the ledger in one statement, and so in one snapshot.
 * Rows under the keys of the `supplanted` loads are other writers'.
 */
export async function surveyKeys(
  db: Queryable,
  table: TableShape,
  keyColumn: string,
  supplanted: string[],
): Promise<Survey> {
  const key = identifier(keyColumn);
  // The unknown member stands apart: no load issues it, and no gap follows it.
  const isUnknown = (column: string): string => `(${column} = ${unknownKey} and exists (
    select from gapfree.targets where relation = $1::oid and has_unknown))`;
  const [survey] = await db.query<Survey>(
    `with loads as (${loadsOfKey}),
     ranges as (select load_id, range.first_key, live_until, removed from loads join gapfree.key_ranges range on load_id = loads.id),
     totals as (
       select count(*) as rows, count(${key}) as keyed, min(${key}) as low, max(${key}) as high,
         min(${key}) filter (where not ${isUnknown(key)}) as start
       from ${qualified(table)}),
     breaks as (
       select * from (select ${key} as key, lead(${key}) over (order by ${key}) as next
                      from ${qualified(table)}) steps
       where next = key or (next - 1 > key and not ${isUnknown('key')})),
     repeats as (select distinct key from breaks where next = key),
     sets as (
       select
         (select ${spans('start', 'high')} from totals where start is not null) as extent,
         (select ${spans('key + 1', 'next - 1')} from breaks where next > key) as holes,
         (select ${spans('first_key', 'live_until')} from ranges where live_until >= first_key) as issued,
         (select ${spans('first_key', 'live_until')} from ranges
          where live_until >= first_key and load_id = any($3::uuid[])) as supplanted,
         (select coalesce(range_agg(run * ${span('first_key', 'live_until')}), '{}')
          from ranges, unnest(removed) run) + (${keysDeletedBy('table loads')}) as removed,
         (select ${spans('highest_key_before + 1', 'key_start - 1')} from loads
          where first_key is not null and key_start - 1 > highest_key_before) as before_start,
         (select ${spans('expected', 'first_key - 1')}
          from loads, greatest(highest_key_before::numeric + 1, key_start) expected
          where first_key > expected and not sparse) as skipped,
         (select ${spans('expected', 'last')}
          from loads, greatest(highest_key_before::numeric + 1, key_start) expected,
            lateral (select max(live_until) as last from ranges where load_id = loads.id) ends
          where sparse and last >= expected) as sparse),
     gaps as (
       select cause, lower(gap) as first, upper(gap) - 1 as last,
              row_number() over (partition by cause order by gap) as position
       from sets, lateral (values
         ('deleted', issued - removed - (extent - holes - supplanted)),
         ('removed', (removed - (extent - holes)) * nummultirange(numrange(null, coalesce(upper(extent), 0)))),
         ('skipped', (holes - issued) * skipped),
         ('sparse', (holes - issued - skipped) * sparse),
         ('keyStart', (holes - issued - skipped - sparse) * before_start),
         ('otherWriters', holes - issued - removed - skipped - sparse - before_start)) causes (cause, keys),
       unnest(keys) gap)
     select rows::float8, low::text as "lowestKey", high::text as "highestKey",
       (rows - keyed)::float8 as "nullKeys",
       (select count(*)::float8 from loads) as loads,
       (select coalesce(sum(upper(run) - lower(run)), 0)::text
        from sets, unnest(extent - holes - (issued - removed - supplanted)) run) as "keysFromOthers",
       json_build_object('keys', (select count(*) from repeats), 'examples',
         array(select key::text from (select key from repeats order by key limit 10) few)) as duplicates,
       array(select json_build_object('cause', cause, 'keys', sum(last - first + 1)::text,
               'ranges', count(*),
               'examples', json_agg(json_build_object('from', first::text, 'to', last::text)
                                    order by first) filter (where position <= 10))
             from gaps group by cause order by cause) as gaps,
       array(select format('Load %s added %s rows, but the ledger has %s keys for it.', id, rows_added, keys)
             from loads, lateral (select coalesce(sum(last_key - first_key + 1), 0) as keys
                                  from gapfree.key_ranges where load_id = loads.id) recorded
             where keys <> rows_added
             union all
             select format('Load %s issued key %s, which another load issued too.', load_id, first_key)
             from (select *, max(live_until) over (order by first_key rows between unbounded preceding
                                                   and 1 preceding) as taken
                   from ranges where live_until >= first_key) ordered
             where first_key <= taken
             limit 10) as "ledgerFaults"
     from totals`,
    [table.oid, keyColumn, supplanted],
  );
  return survey;
}
