import type { Validity } from '../../../core/star-spec.js';
import { identifier } from '../../sql.js';
import type { FilledColumn } from '../../staging/staged-rows.js';
import { closeVersions, type Decided } from '../apply-changes.js';
import { type Model, sameMember, sameStaged, updateRows, workTable } from '../model.js';
import { noteRetimed } from '../retimed.js';
import type { KnownHistory } from './known-history.js';
import { drawTimeline, periodsOf } from './timeline.js';

export interface Spliced extends Decided {
  /** A source with the moments that were known before. The table may no longer show some of them. */
  earlier: string;
}

/** Makes the existing versions fit the new rows, and says which versions are still to be added. */
export async function spliceRows(
  model: Model,
  validity: Validity,
  rows: string,
  known: KnownHistory,
): Promise<Spliced> {
  const timeline = await drawTimeline(model, rows, known);
  const steps = await workTable(model, 'steps', periodsOf(model, timeline, known));
  const updating = [
    await retime(model, validity, steps.table, known),
    await overwriteFrom(model, 'newest', timeline, known),
    await overwriteFrom(model, 'oldest', timeline, known),
  ];
  await noteRetimed(model, `select base from ${steps.table} where starts`);
  if (model.inferred)
    await model.tx.execute(`delete from ${model.inferred} using ${steps.table} where key = keeper`);

  const [counts] = await model.tx.query<Omit<Decided, 'steps'>>(
    `select count(*) filter (where by_row and oldest and base is null)::float8 as new,
       count(*) filter (where by_row and was_gone and not oldest)::float8 as returned,
       count(*) filter (where by_row and (not was_gone or oldest and base is not null))::float8 as changed,
       count(*) filter (where not by_row)::float8 as resumed,
       (select count(*) from ${timeline} where gone and not was_gone and k is not null)::float8 as deleted,
       (select count(*) from (${updating.join(' union ')}
          except select k from ${steps.table} where starts and by_row) k)::float8 as updated
     from ${steps.table} where starts`,
  );
  return { steps, ...counts, earlier: `select * from ${known.points}` };
}

const assignments = (columns: FilledColumn[]): string[] =>
  columns.map(({ name, staged }) => `${identifier(name)} = s.${staged}`);

/** Ends move first, so that versions never overlap. Returns a query for the rows that moved a beginning. */
async function retime(
  model: Model,
  { from }: Validity,
  periods: string,
  { versions }: KnownHistory,
): Promise<string> {
  const { table, key, history, passive } = model;
  const { table: kept } = await workTable(
    model,
    'kept',
    `select p.*, p.ends is distinct from v.until as cut, p.t <> v.seen_from as moved,
       least(p.t, v.since) as since, p.t < v.since as earlier
     from ${periods} p join ${versions} v on v.key = p.keeper
     where p.ends is distinct from v.until or p.t <> v.seen_from`,
  );
  await closeVersions(model, `select keeper as base, ends as t from ${kept} where cut`);
  await noteRetimed(model, `select keeper as base from ${kept} where earlier`);
  await updateRows(
    model,
    `update ${table} d set ${[`${identifier(from)} = s.since`, ...assignments([...history, ...passive])]}
     from ${kept} s where s.moved and d.${key} = s.keeper`,
  );
  return `select k from ${kept} where moved and by_row`;
}

/** A member's newest row gives the overwritten values, and its oldest the fixed. Returns a query for those that do. */
async function overwriteFrom(
  model: Model,
  which: 'newest' | 'oldest',
  timeline: string,
  { versions }: KnownHistory,
): Promise<string> {
  const columns = which === 'newest' ? model.overwritten : model.fixed;
  const differ = model.comparison.differ(columns, ({ staged }) => [`s.${staged}`, `v.${staged}`]);
  const { table, rows } = await workTable(
    model,
    which,
    `select * from ${timeline} s where ${which} and k is not null
       and exists (select from ${versions} v where ${sameStaged(model, 's', 'v')} and ${differ})`,
  );
  if (rows > 0) {
    await updateRows(
      model,
      `update ${model.table} d set ${assignments(columns)} from ${table} s where ${sameMember(model, 's', 'd')}`,
    );
  }
  return `select k from ${table}`;
}
