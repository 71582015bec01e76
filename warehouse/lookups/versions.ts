import { unknownKey } from '../../core/planned-lookup.js';
import type { Validity } from '../../core/star-spec.js';
import type { TableColumn } from '../../core/table-shape.js';
import { identifier } from '../sql.js';
import { periodOf } from './key-map.js';

/** A dimension with versions. `table` and `key` are ready for SQL. */
export interface Versioned {
  table: string;
  key: string;
  validity: Validity;
}

/**
 * A query for the `key` of each version, and its values in the columns `member` as `v0`, `v1` and so on.
 * As in a key map, it answers for `[since, until)` and held up to `ends`. Some earlier version held up
 * to `overlapped`. `which` is a condition on the row `member`. Run it in UTC.
 */
export function versionsOf(
  { table, key, validity }: Versioned,
  member: string[],
  which = 'true',
): string {
  const values = member.map((_, at) => `v${at}`);
  return `
    select key, ${values}, ends, lead(begins) over versions as until,
      case when row_number() over versions > 1 then begins end as since,
      lag(key) over versions as previous, lead(key) over versions as next,
      max(coalesce(ends, 'infinity'))
        over (versions rows between unbounded preceding and 1 preceding) as overlapped
    from (select member.${key}::bigint as key, ${periodOf(validity)},
            ${member.map((name, at) => `member.${identifier(name)} as v${at}`)}
          from ${table} member where member.${key} <> ${unknownKey} and ${which}) member
    where (${values}) is not null
    window versions as (partition by ${values} order by begins, ends, key)`;
}

/** SQL: whether a lookup at `time` comes to the row `version`, be it closed by then or not. */
export function answersAt(version: string, time: string): string {
  return `((${time} >= ${version}.since) is not false and (${time} < ${version}.until) is not false)`;
}

/** SQL: whether a lookup that comes to the row `version` takes it. `infer` takes a closed one too. */
export function isTakenAt(version: string, time: string, onMissing: string): string {
  return onMissing === 'infer' ? 'true' : `((${time} < ${version}.ends) is not false)`;
}

/** SQL: whether this column of the row `fact` holds the key `key`. One of text may hold anything. */
export function holdsKey(column: TableColumn, key: string): string {
  const cast = isText(column) ? '::text' : '';
  return `fact.${identifier(column.name)}${cast} = ${key}${cast}`;
}

export function isText({ baseType }: TableColumn): boolean {
  return /^(text|character|bpchar|(.*\.)?citext)\b[^[]*$/.test(baseType);
}
