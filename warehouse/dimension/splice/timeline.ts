import { loadedColumns, type Model, sameStaged, stagedNames, workTable } from '../model.js';
import { extremes, type KnownHistory } from './known-history.js';

/**
 * Puts the new rows, which have a `k`, among the known points, and cuts each member's time into
 * periods of equal values. A point that `begins` one has the key of the version within it as `keeper`.
 * A period never takes in two versions, so none is ever deleted.
 */
export async function drawTimeline(
  model: Model,
  rows: string,
  { points }: KnownHistory,
): Promise<string> {
  const values = stagedNames(loadedColumns(model));
  const member = stagedNames(model.naturalKey);
  const inOrder = `window member as (partition by ${member} order by t)`;
  const changed = model.comparison.differ(model.history, ({ staged }) => [
    staged,
    `lag(${staged}) over member`,
  ]);
  const { table } = await workTable(
    model,
    'timeline',
    `with together as (
       select ${values}, t, gone, held, opens, null::bigint as k, null::bigint as o from ${points}
       union all
       select ${values}, t, gone, null, false, k, o from (${rows}) s
       where not exists (select from ${points} p where ${sameStaged(model, 's', 'p')} and p.t = s.t)
     ), compared as (
       select *, ${extremes(model)}, row_number() over member as place,
         lag(gone, 1, true) over member as was_gone,
         gone <> lag(gone, 1, true) over member or not gone and ${changed} as turns
       from together ${inOrder}
     ), runs as (
       select *, count(*) filter (where turns) over member as run,
         (max(array[place, held]) filter (where held is not null) over member)[2] as last_held,
         max(array[place, k, o]) filter (where k is not null) over member as last_row
       from compared ${inOrder}
     ), pieces as (
       select *, greatest(count(*) filter (where opens) over (partition by ${member}, run order by t), 1) as piece
       from runs
     )
     select *, t = min(t) over period as begins, max(held) filter (where opens) over period as keeper
     from pieces window period as (partition by ${member}, run, piece)`,
  );
  return table;
}

/**
 * The versions that the members should have, as steps. One that has no `keeper` `starts` a new version.
 * If no row of the load begins it, it is the rest of a version that was split, and goes by the row that did so.
 */
export function periodsOf(model: Model, timeline: string, { versions }: KnownHistory): string {
  const { naturalKey, history, passive, overwritten, fixed } = model;
  const member = stagedNames(naturalKey);
  const values = [
    ...stagedNames([...naturalKey, ...history, ...passive], 'p'),
    ...stagedNames(overwritten, 'newest'),
    ...stagedNames(fixed, 'oldest'),
  ];
  // An inferred member's key stays with its earliest row.
  const keeper =
    'case when p.oldest and v.stand_in is not null then v.stand_in else nullif(p.keeper, coalesce(v.stand_in, -1)) end';
  return `select ${values}, p.t, p.ends, p.last_row[2] as k, p.last_row[3] as o, p.k is not null as by_row,
      p.oldest, p.was_gone, coalesce(p.last_held, v.first) as base, false as open,
      ${keeper} as keeper, ${keeper} is null as starts
    from (select *, lead(t) over (partition by ${member} order by t) as ends from ${timeline} where begins) p
    join ${timeline} newest on ${sameStaged(model, 'p', 'newest')} and newest.newest
    join ${timeline} oldest on ${sameStaged(model, 'p', 'oldest')} and oldest.oldest
    left join (
      select ${member}, (array_agg(key order by seen_from, key))[1] as first,
        min(key) filter (where stands_in) as stand_in
      from ${versions} group by ${member}) v on ${sameStaged(model, 'p', 'v')}
    where not p.gone`;
}
