import { identifier, literal } from '../sql.js';
import { type MatchedRows, place, sameMember } from './outcome.js';
import { type Breach, breach, type Violations } from './violations.js';

/** A query for the load's rows that are to blame: their `k`, the `number` of the breach, and a `reason`. */
export function offendersOf(violations: Violations, rows: MatchedRows, known: string[]): string {
  const { table, breaches } = violations;
  const bad = `(select *, case ${breach} ${breaches.map((each, at) => `when ${at} then ${reasonFor(each)}`).join(' ')} end
    as "gapfree.reason" from ${table} where ${breach} is not null) bad`;
  const told = `bad.${breach} as number, bad."gapfree.reason" as reason`;
  if (rows.naturalKey.length === 0) return `select bad.${place} as k, ${told} from ${bad}`;

  // A load may have several rows for one row of the table. Those that gave it its values are to blame.
  const telling = breaches.map((each) => tellingColumns(each, rows));
  const likeness = rows.columns
    .filter(({ name }) => known.includes(name))
    .map(({ name, staged }) => {
      const numbers = telling.flatMap((names, at) => (names.includes(name) ? [at] : []));
      return `(bad.${breach} = any('{${numbers}}'::int[])
        and source.${staged}::text is not distinct from bad.${identifier(name)}::text)::int`;
    });
  return `select distinct on (k) k, number, reason from (
      select source.k, ${told}, rank() over (partition by bad.${place} order by ${likeness.join(' + ')} desc) as rank
      from ${bad} join (${rows.query}) source on ${sameMember(rows, 'bad', 'source')}) ranked
    where rank = 1 order by k, number`;
}

function reasonFor({ constraint: { columns }, problem }: Breach): string {
  const values = columns.map((name) => `coalesce(left(${identifier(name)}::text, 100), 'null')`);
  return `${literal(`${problem} (${columns.join(', ')})=(`)} || concat_ws(', ', ${[...values, 'null']}) || ').'`;
}

/** The constraint's own columns, if they can tell the rows of one member apart. */
function tellingColumns({ constraint, withinLoad }: Breach, rows: MatchedRows): string[] {
  const loaded = rows.columns.map(({ name }) => name);
  const own = constraint.columns.filter((name) => !rows.naturalKey.some((c) => c.name === name));
  return !withinLoad && own.length > 0 && own.every((name) => loaded.includes(name)) ? own : loaded;
}
