import { type ErrorPlace, GapfreeError } from '../../../core/errors.js';
import { formatTableName } from '../../../core/table-name.js';
import { counted, listed, quoted } from '../../../core/text.js';
import { joinMap, type KeyMap } from '../../../warehouse/lookups/key-map.js';
import { isSought, type Search, valueColumns } from '../../../warehouse/lookups/search.js';
import { literal } from '../../../warehouse/sql.js';
import { scratch } from '../../../warehouse/staging/scratch.js';
import { recordAtFault, rejectRows } from '../reject-rows.js';
import { type LookupPass, ordinalOfPlace } from './lookup-pass.js';

const valuesShown = 10;

export async function missingMembers(
  pass: LookupPass,
  search: Search,
  misses: string,
): Promise<GapfreeError> {
  const { rows, commonest, where } = await survey(pass, search, misses);
  return new GapfreeError(
    'MISSING_MEMBER',
    `${formatTableName(search.lookup.dimension)} has no ${wanted(search)} for ${counted(rows, 'row')}, ` +
      `of which this is the first. The commonest values of ${matched(search)}:\n${commonest}`,
    {
      where,
      remedy: `Load those members first, or set onMissing for ${quoted(search.lookup.column)} to reject, null, unknown or infer.`,
    },
  );
}

export async function ambiguousMembers(
  pass: LookupPass,
  search: Search,
  values: string,
): Promise<GapfreeError> {
  const { rows, commonest, where } = await survey(pass, search, values);
  const remedy = search.time
    ? 'Match on the whole natural key, or correct the versions that overlap.'
    : 'Match on the whole natural key, or remove the duplicates. If they are versions, set validity.';
  return new GapfreeError(
    'AMBIGUOUS_MEMBER',
    `${formatTableName(search.lookup.dimension)} has more than one ${wanted(search)} for ${counted(rows, 'row')}, ` +
      `of which this is the first. The commonest values of ${matched(search)}:\n${commonest}`,
    { where, remedy },
  );
}

/** Sets aside the rows that find no key. Returns a query for the rest of `all`. */
export async function rejectMisses(
  pass: LookupPass,
  search: Search,
  map: Pick<KeyMap, 'table'>,
  all: string,
): Promise<string> {
  const { tx, ref } = pass;
  const { join, key } = joinMap(search, map, 'map');
  const problem = `${formatTableName(search.lookup.dimension)} has no ${wanted(search)} with ${matched(search)} = `;
  const values = search.values.map((value) => `to_json(left(staged.${value}::text, 100))`);
  const bad = await scratch(
    tx,
    ref,
    `select staged.k, staged.${search.place} as ordinal,
       ${literal(problem)} || concat_ws(', ', ${values}) || '.' as reason,
       ${literal(search.lookup.match[0].from)}::text as column_name
     from (${search.rows}) staged ${join} where ${isSought(search)} and ${key} is null`,
  );
  await tx.execute(`analyze ${bad.table} (k, ordinal)`);
  await rejectRows(pass, { ...bad, remedy: 'Load the member first.' });
  return `select * from (${all}) staged
    where not exists (select from ${bad.table} bad where bad.k = staged.k)`;
}

function wanted({ time, lookup: { validity, asOf = '' } }: Search): string {
  if (time) return `version at the time in ${quoted(asOf)}`;
  return validity ? 'current member' : 'member';
}

function matched({ lookup }: Search): string {
  return listed(lookup.match.map(({ column }) => column.name));
}

/** `table` has the columns of a `tally`. */
async function survey(
  pass: LookupPass,
  search: Search,
  table: string,
): Promise<{ rows: number; commonest: string; where: ErrorPlace }> {
  const { tx } = pass;
  const texts = valueColumns(search).map((value) => `left(${value}::text, 1000)`);
  const top = await tx.query<{ values: string[]; rows: number }>(
    `select array[${texts}] as values, rows::float8 from ${table} order by rows desc, first limit ${valuesShown}`,
  );
  const [{ rows, distinct, ordinal }] = await tx.query<Record<string, number>>(
    `select rows, "distinct", ${ordinalOfPlace(pass)}::float8 as ordinal
     from (select sum(rows)::float8 as rows, count(*)::float8 as "distinct", min(place) as place
           from ${table}) totals`,
  );
  const lines = top.map(
    (each) => `  ${each.values.map(quoted).join(', ')} (${counted(each.rows, 'row')})`,
  );
  if (distinct > top.length) lines.push(`  and ${counted(distinct - top.length, 'other')}`);

  const { file, line } = await recordAtFault(pass, { ordinal, reason: '', column: null });
  const where: ErrorPlace = { column: search.lookup.match[0].from, file, line };
  return { rows, commonest: lines.join('\n'), where };
}
