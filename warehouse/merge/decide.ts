import { unknownKey } from '../../core/planned-lookup.js';
import { identifier, literal } from '../sql.js';
import type { Scratch } from '../staging/scratch.js';
import { analysedScratch } from '../staging/scratch.js';
import { isMatch, type Merge, stagedKey } from './model.js';

/** To `bury` is to delete a row that the table lacks. Only a tombstone comes of it. */
type Action = 'insert' | 'update' | 'delete' | 'bury';

/** The source rows that do something, each with its `action` and its match's key, `base`. */
export interface Changes {
  table: string;
  counts: Record<Action, number>;
}

/** The one join of the source with the table. `buried` is a condition on a row `s` without a match. */
export async function decideActions(
  merge: Merge,
  source: string,
  buried: string,
): Promise<Changes> {
  const { tx, ref, table, key, comparison, compared, clock } = merge;
  const older = clock ? `s.${clock.staged} < d.${identifier(clock.name)}` : 'false';
  const changes = await analysedScratch(
    tx,
    ref,
    `select * from (
       select s.*, d.${key} as base, case
         when d.${key} is null then
           case when ${buried} then null when s.deletes then 'bury' else 'insert' end
         when ${older} then null
         when s.deletes then 'delete'
         when ${comparison.differFromRow(compared, 's', 'd')} then 'update' end as action
       from (${source}) s left join ${table} d on ${isMatch(merge)}) decided
     where action is not null`,
  );
  const found = await tx.query<{ action: Action; count: number }>(
    `select action, count(*)::float8 from ${changes.table} group by action`,
  );
  const counts = { insert: 0, update: 0, delete: 0, bury: 0 };
  for (const { action, count } of found) counts[action] = count;
  return { table: changes.table, counts };
}

export function rowsTo({ table }: Changes, ...actions: Action[]): string {
  return `select * from ${table} where action in (${actions.map(literal)})`;
}

/** A natural key of the source that the table holds twice, as text. */
export async function ambiguousKey(merge: Merge, source: string): Promise<string | undefined> {
  const parts = merge.naturalKey.map(({ name }) => `d.${identifier(name)}`);
  const [found] = await merge.tx.query<{ twice: string | null }>(
    `select min(twice) as twice from (
       select row(${parts})::text as twice from ${merge.table} d
       where exists (select from (${source}) s where ${isMatch(merge)})
       group by ${parts} having count(*) > 1) repeated`,
  );
  return found.twice ?? undefined;
}

/** A query for the keys of the members that lookups have added, and that no source has had yet. */
function inferredKeys(tableOid: number): string {
  return `select key from gapfree.inferred
          where target_id = (select id from gapfree.targets where relation = ${tableOid}::oid)`;
}

/**
 * The table's rows whose natural key the query `present` lacks: `base`, the key and the clock under
 * their staged names. An inferred member has never been in the source, so it has not left it.
 */
export function findAbsentRows(merge: Merge, tableOid: number, present: string): Promise<Scratch> {
  const { tx, ref, table, key, naturalKey, clock } = merge;
  const kept = [...naturalKey, ...(clock ? [clock] : [])];
  return analysedScratch(
    tx,
    ref,
    `select d.${key} as base, ${kept.map(({ name, staged }) => `d.${identifier(name)} as ${staged}`)}
     from ${table} d
     where d.${key} <> ${unknownKey}
       and not exists (select from (${present}) s where ${isMatch(merge)})
       and not exists (select from (${inferredKeys(tableOid)}) i where i.key = d.${key})`,
  );
}

/** The natural keys that a source has, for `findAbsentRows`. */
export function keysOf(merge: Merge, source: string): string {
  return `select ${stagedKey(merge)} from (${source}) s`;
}

export async function countRows({ tx, table, key }: Merge): Promise<number> {
  const [{ count }] = await tx.query<{ count: number }>(
    `select count(*)::float8 from ${table} d where d.${key} <> ${unknownKey}`,
  );
  return count;
}
