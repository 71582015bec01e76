import { blockOf, type MemberTimes, recallTimes } from '../ledger/member-times.js';
import type { Session } from '../session.js';
import { identifier, literal } from '../sql.js';
import type { Scratch } from '../staging/scratch.js';
import {
  asStaged,
  type Model,
  sameMember,
  sameStaged,
  stagedNames,
  timeTypeOf,
  workTable,
} from './model.js';
import { timeLiteral } from './prepare.js';

/** What the ledger knows of a table's members, unless the table has been emptied since. */
export async function timesOfMembers(
  tx: Session,
  tableOid: number,
  { table, key }: Pick<Model, 'table' | 'key'>,
): Promise<MemberTimes | undefined> {
  const times = await recallTimes(tx, tableOid);
  if (!times?.hadRows) return times;
  return (await tx.execute(`select from ${table} where ${key} <> -1 limit 1`)) ? times : undefined;
}

/** SQL: a row of `gapfree.member_sightings` is in the block of some `key` of this table. */
export function inBlocksOf(targetId: string, keys: string): string {
  return `target_id = ${targetId} and block = any(array(select distinct ${blockOf('key')} from ${keys}))`;
}

/** Takes such rows apart. */
export const entries = 'unnest(keys) as key, unnest(times) as t, unnest(details) as details';

/**
 * The times at which the source's members were seen, from the source's earliest on, apart from those
 * at which a version begins or ends. Each has the natural key, `t`, `gone`, and the `details` of its
 * record. `gone` is NULL for a snapshot, which found the member as the table has it at that time.
 */
export async function recallSightings(model: Model, source: string): Promise<Scratch | undefined> {
  const { tx, table, key, naturalKey, comparison, times, firstKey } = model;
  if (!times) return undefined;
  const { targetId } = times;
  const known = (column: string): string =>
    `(select ${column} from gapfree.dimension_times where target_id = ${targetId})`;
  const [late] = await tx.query<{ earliest: string }>(
    `select min(t)::timestamptz::text as earliest from (${source}) s having min(t) <= ${known('latest')}`,
  );
  if (!late) return undefined;

  const earliest = timeLiteral(late.earliest);
  const member = stagedNames(naturalKey);
  const { table: versions } = await workTable(
    model,
    'sighted',
    `select ${asStaged(naturalKey, 'd')}, d.${key}::bigint as key from ${table} d
     where d.${key} < (${firstKey}) and exists (select from (${source}) s where ${sameMember(model, 's', 'd')})`,
  );
  const deleted = naturalKey.map(
    ({ name, type, staged }) =>
      `${comparison.collated(name, `(member ->> ${literal(name)})::${type}`)} as ${staged}`,
  );
  return workTable(
    model,
    'sightings',
    `select ${member}, t::${timeTypeOf(model)} as t, gone, details from (
       select ${member}, t, false as gone, details from ${versions} join (
         select ${entries} from gapfree.member_sightings
         where ${inBlocksOf(targetId, versions)} and latest >= ${earliest}) seen using (key)
       union all
       select ${member}, ${known('snapshot_at')}, null, null from ${versions}
       where key <= ${known('snapshot_key')}
       union all
       select ${member}, deleted_at, true, null from (
         select ${deleted}, deleted_at from gapfree.member_deletions
         where target_id = ${targetId} and deleted_at >= ${earliest} offset 0) x
       where exists (select from (${source}) s where ${sameStaged(model, 's', 'x')})
     ) seen where t >= ${earliest}`,
  );
}

/** Sets columns in those `rows` that are older than their member's latest sighting, `latest.t`. */
export async function markOlder(
  model: Model,
  rows: Scratch,
  sightings: Scratch | undefined,
  assignments: string,
): Promise<void> {
  if (!sightings?.rows) return;
  const member = stagedNames(model.naturalKey);
  await model.tx.execute(
    `update ${rows.table} s set ${assignments}
     from (select ${member}, max(t) as t from ${sightings.table} group by ${member}) latest
     where ${sameStaged(model, 's', 'latest')} and latest.t > s.t`,
  );
}

/**
 * SQL for the earliest time at which a row vouches for the version `alias`. That is when it begins,
 * unless a lookup has added it.
 */
export function firstSeen(
  { key, validity, inferred }: Model,
  targetId: string | undefined,
  alias: string,
): string {
  const known = [
    inferred &&
      `case when ${alias}.${key} in (select key from ${inferred}) then 'infinity'::timestamptz end`,
    targetId &&
      `(select first_seen_at from gapfree.member_fills fill
        where fill.target_id = ${targetId} and fill.key = ${alias}.${key})`,
    validity && `${alias}.${identifier(validity.from)}::timestamptz`,
    `'-infinity'::timestamptz`,
  ];
  return `coalesce(${known.filter(Boolean)})`;
}
