import { unknownKey } from '../../core/planned-lookup.js';
import type { Validity } from '../../core/star-spec.js';
import type { PlanRef } from '../../core/steps.js';
import { isCurrent } from '../dimension/validity.js';
import type { Session } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { analysedScratch, type Scratch } from '../staging/scratch.js';
import { isSought, type Search, sameValues, tally, valueColumns } from './search.js';

/**
 * The `key` for each distinct value, or NULL where the dimension has none. With `asOf` a value has a
 * row per version, which answers for `[since, until)` and held up to `ends`. NULL bounds are open.
 */
export interface KeyMap {
  table: string;
  /** Rows with no NULL to match. */
  sought: number;
  /** A query like `tally`, for the values that match several members. Absent if none can. */
  ambiguous?: string;
  /** With `asOf`, the latest time among the rows sought. */
  latest?: string | null;
}

/** Members that a dry run would have added: a table of `k` and the values of these columns. */
export interface RehearsedMembers {
  table: string;
  columns: string[];
}

export async function mapKeys(
  tx: Session,
  ref: PlanRef,
  search: Search,
  rehearsed: RehearsedMembers[],
): Promise<KeyMap> {
  const analysed = (query: string): Promise<Scratch> => analysedScratch(tx, ref, query);
  const times = search.time ? [`max(staged.${search.time}) as latest`] : [];
  const wanted = await analysed(tally(search, `where ${isSought(search)}`, times));
  const [{ sought, latest }] = await tx.query<Pick<KeyMap, 'sought' | 'latest'>>(
    `select coalesce(sum(rows), 0)::float8 as sought, ${search.time ? 'max(latest)' : 'null'}::text as latest
     from ${wanted.table}`,
  );
  const members = membersOf(search, rehearsed);
  const values = valueColumns(search);
  const joined = (which: string): string =>
    `${wanted.table} wanted left join (${members} ${which}) member using (${values})`;

  if (search.time) {
    const { table } = await analysed(`
      select wanted.*, key, ends, lead(begins) over versions as until,
        case when row_number() over versions > 1 then begins end as since
      from ${joined('')} window versions as (partition by ${values} order by begins, ends, key)`);
    const overlap = `map.until is not null and (map.ends is null or map.ends > map.until)
      and staged.${search.time} >= map.until and (staged.${search.time} < map.ends) is not false`;
    const ambiguous = tally(
      search,
      `join ${table} map on ${sameValues(search, 'map')} and ${overlap}`,
    );
    return { table, sought, ambiguous, latest };
  }

  const { table, rows } = await analysed(`select wanted.*, key from ${joined('where current')}`);
  if (rows > wanted.rows) {
    const columns = [...values, 'rows', 'first', 'place'];
    const ambiguous = `select ${columns} from ${table} group by ${columns} having count(*) > 1`;
    return { table, sought, ambiguous };
  }
  if (search.lookup.onMissing === 'infer' && search.lookup.validity) {
    await tx.execute(`
      update ${table} map set key = closed.key
      from (select distinct on (${values}) ${values}, member.key
            from ${table} map join (${members}) member using (${values}) where map.key is null
            order by ${values}, begins desc, member.key desc) closed
      where (${valueColumns(search, 'map')}) = (${valueColumns(search, 'closed')})`);
  }
  return { table, sought };
}

/** A query like `tally`, for the rows that find no key. */
export function missesOf(search: Search, { table }: KeyMap): string {
  const absent = `select ${valueColumns(search)}, rows, first, place from ${table} where key is null`;
  if (!mindsClosing(search)) return absent;
  const closed = `map.latest >= map.ends and (map.ends < map.until) is not false
    and staged.${search.time} >= map.ends and (staged.${search.time} < map.until) is not false`;
  const late = tally(search, `join ${table} map on ${sameValues(search, 'map')} and ${closed}`);
  return `${absent} union all ${late}`;
}

/** SQL that joins the map to the rows `staged`, one for one, and SQL for each row's key. */
export function joinMap(
  search: Search,
  { table }: Pick<KeyMap, 'table'>,
  alias: string,
): { join: string; key: string } {
  const time = `staged.${search.time}`;
  const during = search.time
    ? `and ${time} is not null and (${time} >= ${alias}.since) is not false
       and (${time} < ${alias}.until) is not false`
    : '';
  const found = mindsClosing(search)
    ? `case when (${time} < ${alias}.ends) is not false then ${alias}.key end`
    : `${alias}.key`;
  return {
    join: `left join ${table} ${alias} on ${sameValues(search, alias)} ${during}`,
    key: search.lookup.onMissing === 'unknown' ? `coalesce(${found}, ${unknownKey})` : found,
  };
}

/** The SQLSTATE with which `requiredKey` fails. */
export const missingKeyCode = '22P02';

/** SQL for a key from `joinMap` that fails its statement if the row `staged` finds none. */
export function requiredKey(search: Search, key: string): string {
  // Plain SQL has no RAISE, but a cast can fail.
  const fail = `('no member for row ' || staged.k)::bigint`;
  return `coalesce(${key}, case when ${isSought(search)} then ${fail} end)`;
}

/** `infer` takes a closed member's latest earlier version, since it cannot add the member again. */
function mindsClosing({ time, lookup }: Search): boolean {
  return time !== undefined && lookup.onMissing !== 'infer';
}

/** A query for the dimension's rows: `key`, the values, `current`, `begins` and `ends`. */
export function membersOf({ lookup }: Search, rehearsed: RehearsedMembers[]): string {
  const { dimension, match, validity } = lookup;
  const column = (name: string): string => `member.${identifier(name)}`;
  const [key, current] = [column(lookup.key.name), isCurrent(validity, 'member')];
  const always = `'-infinity'::timestamptz as begins, null::timestamptz as ends`;
  const period = validity ? periodOf(validity) : always;
  const values = match.map((each, at) => `${column(each.column.name)} as v${at}`);
  const real = `select ${key}::bigint as key, ${values}, ${current} as current, ${period}
    from ${qualified(dimension)} member where ${key} <> ${unknownKey}`;
  const others = rehearsed.flatMap(({ table, columns }) => {
    const places = match.map((each) => columns.indexOf(each.column.name));
    if (places.includes(-1)) return [];
    return [`select k, ${places.map((at) => `v${at}`)}, true, ${always} from ${table}`];
  });
  return `select * from (${[real, ...others].join(' union all ')}) members`;
}

/** SQL for when the row `member` `begins` and `ends`. A current version has no end. */
export function periodOf(validity: Validity): string {
  const time = (name: string): string =>
    `coalesce(member.${identifier(name)}::timestamptz, '-infinity')`;
  return `${time(validity.from)} as begins,
    case when (${isCurrent(validity, 'member')}) is not true then ${time(validity.to)} end as ends`;
}
