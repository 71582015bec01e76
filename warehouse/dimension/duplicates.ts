import {
  type Model,
  memberName,
  stagedNames,
  valuesOfMember,
  without,
  workTable,
} from './model.js';

export interface Deduplicated {
  /** One row for each member and time. */
  source: string;
  conflict?: Conflict;
}

/** The first two rows that disagree. */
export interface Conflict {
  ordinals: [number, number];
  member: string;
}

export async function deduplicate(
  model: Model,
  source: string,
  keep: 'first' | 'last',
): Promise<Deduplicated> {
  const { tx, comparison, naturalKey } = model;
  const identity = [...stagedNames(naturalKey), 't'];
  const repeated = await workTable(
    model,
    'repeated',
    `select ${identity} from (${source}) s group by ${identity} having count(*) > 1`,
  );
  if (repeated.rows === 0) return { source };

  const disagrees = comparison.differ(valuesOfMember(model), ({ staged }) => [
    staged,
    `first_value(${staged}) over twins`,
  ]);
  const { table } = await workTable(
    model,
    'twins',
    `select k, o, row_number() over twins > 1 as discarded, first_value(o) over twins as kept,
       ${stagedNames(naturalKey)}, gone <> first_value(gone) over twins or not gone and ${disagrees} as disagrees
     from (${source}) s join ${repeated.table} using (${identity})
     window twins as (partition by ${identity} order by k ${keep === 'last' ? 'desc' : ''})`,
  );
  const [conflict] = await tx.query<Conflict>(
    `select array[kept, o]::float8[] as ordinals, ${memberName(model, 's')} as member
     from ${table} s where disagrees order by k limit 1`,
  );
  return { source: without(source, table, 'discarded'), conflict };
}
