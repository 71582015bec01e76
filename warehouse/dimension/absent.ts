import type { Validity } from '../../core/star-spec.js';
import { identifier } from '../sql.js';
import type { Scratch } from '../staging/scratch.js';
import { asStaged, type Model, memberName, sameMember, workTable } from './model.js';
import { markOlder, recallSightings } from './recall-sightings.js';
import { isCurrent } from './validity.js';

/** An inferred member has never been in the source, so it has not left it. */
function currentMembers({ table, key, validity, inferred }: Model): string {
  const real = inferred ? `and not exists (select from ${inferred} i where i.key = d.${key})` : '';
  return `${table} d where ${isCurrent(validity, 'd')} and d.${key} <> -1 ${real}`;
}

/**
 * The current versions of the members that the source lacks: the natural key, `base`, `t`, and whether
 * the member is `newer`, having been seen since.
 */
export async function findAbsent(
  model: Model,
  { from }: Validity,
  source: string,
  time: string,
): Promise<Scratch> {
  const absent = await workTable(
    model,
    'absent',
    `select ${asStaged(model.naturalKey, 'd')}, d.${model.key} as base, ${time} as t,
       coalesce(d.${identifier(from)} > ${time}, false) as newer
     from ${currentMembers(model)}
       and not exists (select from (${source}) s where ${sameMember(model, 's', 'd')})`,
  );
  const sightings = await recallSightings(model, `select * from ${absent.table}`);
  await markOlder(model, absent, sightings, 'newer = true');
  return absent;
}

/** The name of the first of them that would be closed. */
export async function firstAbsent(model: Model, absent: Scratch): Promise<string> {
  const [{ member }] = await model.tx.query<{ member: string }>(
    `select ${memberName(model, 's')} as member from ${absent.table} s where not newer order by base limit 1`,
  );
  return member;
}

export async function countMembers(model: Model): Promise<number> {
  const [{ count }] = await model.tx.query<{ count: number }>(
    `select count(*)::float8 from ${currentMembers(model)}`,
  );
  return count;
}
