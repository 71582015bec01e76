import type { Validity } from '../../core/star-spec.js';
import { identifier } from '../sql.js';
import type { Scratch } from '../staging/scratch.js';
import { type Model, sameMember, workTable } from './model.js';
import { isCurrent } from './validity.js';

/** An inferred member has never been in the source, so it has not left it. */
function currentMembers({ table, key, validity, inferred }: Model): string {
  const real = inferred ? `and not exists (select from ${inferred} i where i.key = d.${key})` : '';
  return `${table} d where ${isCurrent(validity, 'd')} and d.${key} <> -1 ${real}`;
}

/** The current versions of the members that the source lacks: `base`, `t`, and whether it is `newer`. */
export function findAbsent(
  model: Model,
  { from }: Validity,
  source: string,
  time: string,
): Promise<Scratch> {
  return workTable(
    model,
    'absent',
    `select d.${model.key} as base, ${time} as t, coalesce(d.${identifier(from)} > ${time}, false) as newer
     from ${currentMembers(model)}
       and not exists (select from (${source}) s where ${sameMember(model, 's', 'd')})`,
  );
}

export async function countMembers(model: Model): Promise<number> {
  const [{ count }] = await model.tx.query<{ count: number }>(
    `select count(*)::float8 from ${currentMembers(model)}`,
  );
  return count;
}
