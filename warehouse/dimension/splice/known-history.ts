import type { Validity } from '../../../core/star-spec.js';
import { identifier, literal } from '../../sql.js';
import type { Scratch } from '../../staging/scratch.js';
import {
  asStaged,
  loadedColumns,
  type Model,
  memberName,
  sameMember,
  sameStaged,
  stagedNames,
  valuesOfMember,
  workTable,
} from '../model.js';
import { firstSeen } from '../recall-sightings.js';
import { isCurrent } from '../validity.js';

/** What is known of some members before a splice. Both tables have the loaded columns. */
export interface KnownHistory {
  /**
   * Each has its `key`, and held from `since` up to `until`. Rows vouch for it from `seen_from`, which
   * is later if it `stands_in` for an inferred member's past.
   */
  versions: string;
  /**
   * The moments `t` at which a member was seen, or was `gone`. Each has the values of the version
   * `held` then, which it `opens` if it is that version's first.
   */
  points: string;
}

/** A sighting needs no values of its own, because it agreed with the version of its time. */
export async function knownHistory(
  model: Model,
  validity: Validity,
  changes: Scratch,
  sightings: Scratch | undefined,
): Promise<KnownHistory> {
  const { table, key, naturalKey, passive, times } = model;
  const { timeType } = validity;
  const [from, to] = [validity.from, validity.to].map((name) => `d.${identifier(name)}`);
  const { table: versions } = await workTable(
    model,
    'versions',
    `select *, coalesce(seen_from > since and (until is null or seen_from < until), false) as stands_in
     from (
       select ${asStaged(loadedColumns(model), 'd')}, d.${key}::bigint as key, ${from} as since,
         case when (${isCurrent(validity, 'd')}) is not true
           then coalesce(${to}::${timeType}, ${from}, '-infinity') end as until,
         ${firstSeen(model, times?.targetId, 'd')}::${timeType} as seen_from
       from ${table} d where exists (select from ${changes.table} s where ${sameMember(model, 's', 'd')})) v`,
  );

  const holds = (time: string): string =>
    `v.seen_from <= ${time} and ${time} < coalesce(v.until, 'infinity')`;
  const ofSighting = loadedColumns(model).map((column) => {
    const { name, type, staged } = column;
    if (naturalKey.includes(column)) return `coalesce(v.${staged}, x.${staged})`;
    if (!passive.includes(column)) return `v.${staged}`;
    return `coalesce((x.details ->> ${literal(name)})::${type}, v.${staged})`;
  });
  const values = stagedNames(loadedColumns(model));
  const all = [
    `select ${values}, seen_from as t, false as gone, key as held, true as opens
     from ${versions} v where ${holds('v.seen_from')}`,
    `select ${values}, until, true, null, false from ${versions} x where until is not null
       and not exists (select from ${versions} v where ${sameStaged(model, 'x', 'v')} and ${holds('x.until')})`,
    sightings &&
      `select ${ofSighting}, x.t, v.key is null, v.key, false
       from ${sightings.table} x left join ${versions} v on ${sameStaged(model, 'x', 'v')} and ${holds('x.t')}
       where x.gone is null or x.gone = (v.key is null)`,
  ];
  const moment = [...stagedNames(naturalKey), 't'];
  const { table: points } = await workTable(
    model,
    'points',
    `select distinct on (${moment}) * from (${all.filter(Boolean).join(' union all ')}) p
     order by ${moment}, opens desc`,
  );
  return { versions, points };
}

/** SQL for the columns `oldest` and `newest`, which mark the ends of a member's rows, deletions aside. */
export function extremes({ naturalKey }: Model): string {
  const among = `filter (where not gone) over (partition by ${stagedNames(naturalKey)})`;
  return `coalesce(t = min(t) ${among}, false) as oldest, coalesce(t = max(t) ${among}, false) as newest`;
}

/**
 * The changes that disagree with an earlier load about one moment, as bad rows. Whichever of the two
 * won, history would depend on their order.
 */
export function findRivals(
  model: Model,
  changes: Scratch,
  { points }: KnownHistory,
): Promise<Scratch> {
  const { comparison, history, overwritten, fixed } = model;
  const differ = (columns: Model['history']): string =>
    comparison.differ(columns, ({ staged }) => [`s.${staged}`, `p.${staged}`]);
  const kept = valuesOfMember(model).filter((column) => fixed.includes(column));
  const reason = 'This row of the member %s is dated %s, as one with other values was before.';
  return workTable(
    model,
    'contradictions',
    `select s.k, s.o as ordinal, format(${literal(reason)}, ${memberName(model, 's')}, s.t) as reason,
       null::text as column_name
     from (select *, ${extremes(model)} from ${changes.table}) s
     join (select *, ${extremes(model)} from ${points}) p on ${sameStaged(model, 's', 'p')} and p.t = s.t
     where s.gone <> p.gone or not s.gone and (${differ(history)}
       or s.newest and p.newest and ${differ(overwritten)} or s.oldest and p.oldest and ${differ(kept)})`,
  );
}
