import type { MappedColumn } from '../../../columns/mapping.js';
import { describePlace } from '../../../core/errors.js';
import type { ExpectSpec } from '../../../core/expect-spec.js';
import { counted, quoted } from '../../../core/text.js';
import { asText } from '../../../warehouse/corrections/window.js';
import { raiseMemory } from '../../../warehouse/sql.js';
import { stagingColumn } from '../../../warehouse/staging/staging-table.js';
import { ordinalColumn } from '../../load/current-load.js';
import type { Unmet } from '../../load/expectations.js';
import type { Publication } from '../load-rows.js';
import { recordsAtFault } from '../reject-rows.js';
import { positionOf, uniqueNeeds } from './expect-needs.js';

interface Repeat {
  value: string[];
  /** The ordinals of the first and last rows that have it. */
  ordinals: [number, number];
  rows: number;
  /** How many other values are repeated. */
  others: number;
}

/** Tells of the first value that several rows have. As in SQL, a NULL equals nothing. */
export async function unmetUnique(
  publication: Publication,
  expect: ExpectSpec,
  rows: string,
): Promise<Unmet[]> {
  const { mapping } = publication.allocation;
  const positions = uniqueNeeds(expect).map((need) => positionOf(mapping, need));
  if (positions.length === 0) return [];
  const values = positions.map((at) => comparable(mapping.columns[at], stagingColumn(at)));
  const ordinal = ordinalColumn(mapping);
  const [repeat] = await publication.tx.query<Repeat>(`
    ${raiseMemory('work_mem', '64MB')};
    select array[${values.map((value) => `left(${asText(value)}, 100)`)}] as value,
      array[min(${ordinal}), max(${ordinal})]::float8[] as ordinals,
      count(*)::float8 as rows, (count(*) over ())::float8 - 1 as others
    from (${rows}) staged where num_nulls(${values}) = 0
    group by ${values} having count(*) > 1 order by min(k) limit 1`);
  if (!repeat) return [];

  const names = positions.map((at) => quoted(mapping.columns[at].name));
  const where = `${counted(repeat.rows, 'row')}${await placesOf(publication, repeat)}`;
  const others = repeat.others > 0 ? `, and ${counted(repeat.others, 'other repeated value')}` : '';
  const found = `${together(repeat.value.map(quoted))} in ${where}${others}`;
  return [{ field: 'unique', expected: `each ${together(names)} once`, found }];
}

/** Some types have no equality of their own. */
function comparable({ accepts }: MappedColumn, staged: string): string {
  if (accepts.kind === 'json') return `(${staged}::jsonb)`;
  return accepts.kind === 'other' || accepts.kind === 'array' ? `(${staged}::text)` : staged;
}

async function placesOf(publication: Publication, { ordinals }: Repeat): Promise<string> {
  const faults = ordinals.map((ordinal) => ({ ordinal, reason: '', column: null }));
  const places: string[] = [];
  for await (const { records } of recordsAtFault(publication, faults))
    places.push(...records.map(({ file, line }) => describePlace({ file, line })));
  const [first, last] = places;
  return ordinals[0] === ordinals[1]
    ? ` (which the transform made of ${first})`
    : ` (first at ${first}; last at ${last})`;
}

function together(items: string[]): string {
  return items.length === 1 ? items[0] : `(${items.join(', ')})`;
}
