import { blockOf } from '../ledger/member-times.js';
import { identifier, literal } from '../sql.js';
import type { FilledColumn } from '../staging/staged-rows.js';
import { type Model, sameMember, workTable } from './model.js';
import { entries, firstSeen, inBlocksOf } from './recall-sightings.js';
import { heldAt, isCurrent } from './validity.js';

/** Where a load's times go, once its rows are in the table. */
export interface Recording {
  model: Model;
  targetId: string;
  /** Every time is kept, and not just a member's latest. */
  splices: boolean;
}

const entriesPerRow = 4096;

/** Comes first. `latest` is SQL for the latest time that the load has. */
export async function recordLatest(
  { model: { tx, table, key }, targetId, splices }: Recording,
  latest: string,
): Promise<void> {
  await tx.execute(
    `insert into gapfree.dimension_times as known (target_id, latest, lowest_key, highest_key, splices)
     select ${targetId}, coalesce((${latest})::timestamptz, '-infinity'), min(${key}), max(${key}), ${splices}
     from ${table} where ${key} <> -1
     on conflict (target_id) do update
     set latest = greatest(known.latest, excluded.latest), splices = excluded.splices,
       lowest_key = excluded.lowest_key, highest_key = excluded.highest_key`,
  );
}

/** Lets one time stand for all members. False if a later snapshot already does. */
export async function recordSnapshotTime(
  { model, targetId }: Recording,
  time: string,
): Promise<boolean> {
  const recorded = await model.tx.execute(
    `update gapfree.dimension_times set snapshot_at = ${time}, snapshot_key = highest_key
     where target_id = ${targetId} and (snapshot_at > ${time}) is not true`,
  );
  return recorded > 0;
}

/** Keeps the times of the source's rows, where the table itself does not show them. */
export async function recordSightings(recording: Recording, source: string): Promise<void> {
  const { model, targetId, splices } = recording;
  const seen = await workTable(
    model,
    'seen',
    `select distinct on (key ${splices ? ', t' : ''}) key, t, details
     from (${inVersions(model, source)}) held where not shown order by key, t desc`,
  );
  if (seen.rows === 0) return;
  const unknown = await workTable(
    model,
    'unknown',
    `select * from ${seen.table} s where not exists (
       select from (
         select ${entries} from gapfree.member_sightings
         where ${inBlocksOf(targetId, seen.table)} and latest >= (select min(t) from ${seen.table})) known
       where known.key = s.key and known.t ${splices ? '=' : '>='} s.t)`,
  );
  if (unknown.rows === 0) return;

  const store = (sightings: string, part: string): string => `
    insert into gapfree.member_sightings (target_id, block, latest, keys, times, details)
    select ${targetId}, block, max(t), array_agg(key), array_agg(t), array_agg(details)
    from (select *, ${blockOf('key')} as block, ${part} as part from (${sightings}) s) s
    group by block, part`;
  const part = `row_number() over (partition by ${blockOf('key')} order by t) / ${entriesPerRow}`;
  const latest = `select distinct on (key) *
    from (select ${entries} from old union all table ${unknown.table}) s
    where key is not null order by key, t desc`;
  await model.tx.execute(
    splices
      ? store(`table ${unknown.table}`, part)
      : `with old as (
           delete from gapfree.member_sightings where ${inBlocksOf(targetId, unknown.table)} returning *)
         ${store(latest, '0')}`,
  );
}

/** Keeps the time of each inferred member's earliest row. Runs while the ledger still lists them. */
export async function recordFills({ model, targetId }: Recording, source: string): Promise<void> {
  const listedIn = (table: string): string =>
    `select key from gapfree.${table} where target_id = ${targetId}`;
  const keys = `${listedIn('inferred')} union all ${listedIn('member_fills')}`;
  if (!(await model.tx.execute(`${keys} limit 1`))) return;
  await model.tx.execute(
    `insert into gapfree.member_fills as known (target_id, key, first_seen_at)
     select ${targetId}, key, min(t) from (${inVersions(model, source)}) held
     where key in (${keys}) ${model.inferred ? `and key not in (select key from ${model.inferred})` : ''}
     group by key
     on conflict (target_id, key) do update set first_seen_at = excluded.first_seen_at
     where excluded.first_seen_at < known.first_seen_at`,
  );
}

/** Keeps the deletions that found nothing to close. One within a version was rejected. */
export async function recordDeletions(recording: Recording, source: string): Promise<void> {
  const { model, targetId, splices } = recording;
  const { tx, table, validity, naturalKey } = model;
  if (!validity) return;
  const idle = await workTable(
    model,
    'idle',
    `select distinct ${asJson(naturalKey)} as member, s.t::timestamptz as t from (${source}) s
     where s.gone and not exists (
       select from ${table} d where ${sameMember(model, 's', 'd')} and ${firstSeen(model, targetId, 'd')} <= s.t
         and (${isCurrent(validity, 'd')} or s.t <= d.${identifier(validity.to)}))`,
  );
  if (idle.rows === 0) return;
  const known = `known.target_id = ${targetId} and known.member = s.member`;
  const deletions = splices
    ? `table ${idle.table}`
    : `select member, max(t) as t from ${idle.table} group by member`;
  if (!splices) {
    await tx.execute(
      `delete from gapfree.member_deletions known using ${idle.table} s where ${known} and deleted_at < t`,
    );
  }
  await tx.execute(
    `insert into gapfree.member_deletions (target_id, member, deleted_at)
     select ${targetId}, member, t from (${deletions}) s where not exists (
       select from gapfree.member_deletions known where ${known} and deleted_at ${splices ? '=' : '>='} t)`,
  );
}

/** The rows that agree with their time's version, with its `key`, and whether it has `shown` that time. */
function inVersions(model: Model, source: string): string {
  const { table, key, validity, comparison, history, passive, clock } = model;
  const since = validity?.from ?? clock?.name;
  return `select d.${key}::bigint as key, s.t::timestamptz as t, ${asJson(validity ? passive : [])} as details,
      ${since ? `coalesce(s.t <= d.${identifier(since)}, false)` : 'false'} as shown
    from (${source}) s join ${table} d on ${sameMember(model, 's', 'd')}
    where not s.gone and ${validity ? heldAt(validity, 'd', 's.t') : 'true'}
      and not ${comparison.differFromRow(history, 's', 'd')}`;
}

/** SQL for some values of the row `s`, as text by their columns' names. */
function asJson(columns: FilledColumn[]): string {
  if (columns.length === 0) return 'null::jsonb';
  const names = columns.map(({ name }) => literal(name));
  return `jsonb_object(array[${names}], array[${columns.map(({ staged }) => `s.${staged}::text collate "C"`)}])`;
}
