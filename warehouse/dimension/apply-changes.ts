import { identifier } from '../sql.js';
import { type Scratch, scratch } from '../staging/scratch.js';
import type { FilledColumn } from '../staging/staged-rows.js';
import {
  loadedColumns,
  type Model,
  sameMember,
  stagedNames,
  timeTypeOf,
  updateRows,
  workTable,
} from './model.js';
import { noteRetimed } from './retimed.js';
import { validityValues } from './validity.js';

export interface Decided {
  /** Each change with the values that its version gets, and whether it `starts` one, and a time by which that `ends`. */
  steps: Scratch;
  new: number;
  returned: number;
  changed: number;
  updated: number;
  /** Rows that have closed their member. */
  deleted: number;
  /** Versions that no row starts, because they carry on one that was split. */
  resumed: number;
}

/** Where a member has one row, the columns that describe its record follow the values. */
function takenFromLatest({ validity, overwritten, passive }: Model): FilledColumn[] {
  return validity || overwritten.length === 0 ? overwritten : [...overwritten, ...passive];
}

/** The changes that are no deletions. One is `back` just after a deletion, `lapsed` after any, and `ends` at the next. */
function betweenDeletions(model: Model, changes: string): string {
  if (!model.deletes)
    return `select *, false as back, false as lapsed, null::${timeTypeOf(model)} as ends from (${changes}) s`;
  const member = `partition by ${stagedNames(model.naturalKey)} order by t`;
  return `select * from (
      select *, lag(gone, 1, false) over (${member}) as back, bool_or(gone) over (${member}) as lapsed,
        min(t) filter (where gone) over (${member} desc) as ends
      from (${changes}) s) s
    where not gone`;
}

/** Closes each current version at its member's first deletion. Counts the deletions that end any version. */
async function closeDeleted(model: Model, changes: string): Promise<number> {
  if (!model.deletes) return 0;
  const { table, rows } = await workTable(
    model,
    'closings',
    `select base, open, t from (
       select *, lag(gone, 1, not open) over (partition by ${stagedNames(model.naturalKey)} order by t) as was_gone
       from (${changes}) s) s
     where gone and not was_gone`,
  );
  await closeVersions(model, `select base, min(t) as t from ${table} where open group by base`);
  return rows;
}

/** Walks each member's changes in time order, from its latest version, and carries out its deletion. */
export async function decideChanges(model: Model, changes: string): Promise<Decided> {
  const { tx, table, key, comparison, naturalKey, history, overwritten, fixed, passive } = model;
  const fromPrevious = (columns: FilledColumn[]): string =>
    comparison.differ(columns, ({ staged }) => [`s.${staged}`, `lag(s.${staged}) over member`]);
  const [isFirst, isLast] = ['lag(s.k) over member is null', 'lead(s.k) over member is null'];
  const latest = takenFromLatest(model);
  const values = [
    ...stagedNames([...naturalKey, ...history, ...passive.filter((c) => !latest.includes(c))], 's'),
    ...latest.map(({ staged }) => `last_value(s.${staged}) over member as ${staged}`),
    ...fixed.map(
      ({ name, staged }) =>
        `case when s.base is null then first_value(s.${staged}) over member else b.${identifier(name)} end as ${staged}`,
    ),
  ];
  const steps = await workTable(
    model,
    'steps',
    `select s.k, s.o, s.t, s.base, s.open and not s.lapsed as open, s.back, s.ends, ${values},
       ${isFirst} as is_first,
       case when s.back then true
            when ${isFirst} then not s.open or ${comparison.differFromRow(history, 's', 'b')}
            else ${fromPrevious(history)} end as starts,
       ${isLast} and case when s.base is not null then ${comparison.differFromRow(overwritten, 's', 'b')}
                          else ${fromPrevious(overwritten)} end as overwrites
     from (${betweenDeletions(model, changes)}) s left join ${table} b on b.${key} = s.base
     window member as (partition by ${stagedNames(naturalKey, 's')} order by s.t
                       rows between unbounded preceding and unbounded following)`,
  );
  const [counts] = await tx.query<Omit<Decided, 'steps' | 'deleted' | 'resumed'>>(
    `select count(*) filter (where is_first and base is null)::float8 as new,
       count(*) filter (where case when is_first then base is not null and not open else back end)::float8 as returned,
       count(*) filter (where starts and not back and (open or not is_first))::float8 as changed,
       count(*) filter (where overwrites and not starts)::float8 as updated
     from ${steps.table}`,
  );
  return { steps, ...counts, deleted: await closeDeleted(model, changes), resumed: 0 };
}

export async function overwrite(model: Model, { table: steps }: Scratch): Promise<void> {
  const { table, overwritten } = model;
  if (overwritten.length === 0) return;
  await updateRows(
    model,
    `update ${table} d set ${takenFromLatest(model).map(({ name, staged }) => `${identifier(name)} = s.${staged}`)}
     from ${steps} s where s.overwrites and s.base is not null and ${sameMember(model, 's', 'd')}`,
  );
}

/** Ends the versions that a query names by their key, `base`, at its time `t`. Returns how many. */
export async function closeVersions(model: Model, endings: string): Promise<number> {
  const { table, key, validity } = model;
  if (!validity) return 0;
  await noteRetimed(model, endings);
  const [, ...ended] = validityValues(validity, 'null', 'ending.t');
  return updateRows(
    model,
    `update ${table} d set ${ended.map(([name, value]) => `${identifier(name)} = ${value}`)}
     from (${endings}) ending where d.${key} = ending.base`,
  );
}

export interface Versions {
  /** A query for them, whose `k` is the key. */
  rows: string;
  columns: FilledColumn[];
}

/** Ends the versions that are succeeded, and numbers their successors by time, then source order. */
export async function prepareVersions(
  model: Model,
  steps: Scratch,
  firstKey: bigint,
): Promise<Versions> {
  const { tx, ref, table, key, validity, inherited, naturalKey } = model;
  await closeVersions(
    model,
    `select base, min(t) as t from ${steps.table} where starts and open group by base`,
  );

  const loaded = loadedColumns(model);
  const until = `least(s.ends, lead(s.t) over (partition by ${stagedNames(naturalKey, 's')} order by s.t))`;
  const others = [
    ...(validity ? validityValues(validity, 's.t', until) : []),
    ...inherited.map((name) => [name, `b.${identifier(name)}`]),
  ];
  const versions = await scratch(
    tx,
    ref,
    `select (${firstKey - 1n}) + row_number() over (order by s.t, s.k) as k, s.o, s.base,
       ${[...stagedNames(loaded, 's'), ...others.map(([, value], at) => `${value} as v${at}`)]}
     from ${steps.table} s left join ${table} b on b.${key} = s.base
     where s.starts order by 1`,
  );
  return {
    rows: `select * from ${versions.table}`,
    columns: [...loaded, ...others.map(([name], at) => ({ name, type: '', staged: `v${at}` }))],
  };
}

/** Runs after the insert, which cannot leave a column to its default for some rows only. */
export async function inheritOverDefaults(model: Model, { rows }: Versions): Promise<void> {
  const { table, key } = model;
  const names = model.inheritedOverDefault.map(identifier);
  if (names.length === 0) return;
  await updateRows(
    model,
    `update ${table} d set ${names.map((name) => `${name} = b.${name}`)}
     from (${rows}) v join ${table} b on b.${key} = v.base where d.${key} = v.k`,
  );
}
