import type { PlannedLookup } from '../../core/planned-lookup.js';
import type { PlanRef } from '../../core/steps.js';
import type { Session } from '../session.js';
import { analysedScratch } from '../staging/scratch.js';
import { joinMap, type KeyMap, membersOf, type RehearsedMembers } from './key-map.js';
import { isSought, type Search, valueColumns } from './search.js';

export interface Matches {
  map: Pick<KeyMap, 'table' | 'latest'>;
  matched: number;
  missing: number;
  /** The counts assume that no value is missing. */
  assumed?: boolean;
}

/** With fewer rows than this to a member, mapping only the values that occur is less work. */
const rowsPerMember = 4;

/**
 * Counts the matches of several searches in one pass over their `rows` rows, with each whole
 * dimension as its map. Leaves out a search by time, or into a large or ambiguous dimension.
 * A search for which `assumes` holds is spared its join, and is taken to find every value.
 */
export async function matchTogether(
  { tx, ref, rehearsed }: { tx: Session; ref: PlanRef; rehearsed: Map<number, RehearsedMembers[]> },
  searches: Search[],
  rows: number,
  assumes: (search: Search) => boolean,
): Promise<Map<PlannedLookup, Matches>> {
  const most = Math.floor(rows / rowsPerMember);
  const mapped: { search: Search; map: Matches['map']; assumed: boolean }[] = [];
  for (const search of searches.filter(({ time }) => !time)) {
    const values = valueColumns(search);
    const members = `select key, ${values}
      from (${membersOf(search, rehearsed.get(search.lookup.dimension.oid) ?? [])}) member where current`;
    if (await tx.execute(`select from (${members}) member offset ${most} limit 1`)) continue;
    const map = await analysedScratch(tx, ref, members);
    const ambiguous = await tx.execute(
      `select from ${map.table} where (${values}) is not null group by ${values} having count(*) > 1 limit 1`,
    );
    if (!ambiguous) mapped.push({ search, map, assumed: assumes(search) });
  }
  if (mapped.length === 0) return new Map();

  const soughtRows = mapped.map(({ search }) => `count(*) filter (where ${isSought(search)})`);
  const matchedRows = mapped.map(({ assumed }, at) =>
    assumed ? soughtRows[at] : `count(map${at}.key)`,
  );
  const joins = mapped.map(({ search, map, assumed }, at) =>
    assumed ? '' : joinMap(search, map, `map${at}`).join,
  );
  const [{ sought, matched }] = await tx.query<Record<'sought' | 'matched', number[]>>(
    `select array[${soughtRows}]::float8[] as sought, array[${matchedRows}]::float8[] as matched
     from (${searches[0].rows}) staged ${joins.join(' ')}`,
  );
  return new Map(
    mapped.map(({ search, map, assumed }, at) => [
      search.lookup,
      { map, matched: matched[at], missing: sought[at] - matched[at], assumed },
    ]),
  );
}
