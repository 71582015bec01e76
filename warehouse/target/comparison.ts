import type { Queryable } from '../session.js';
import { identifier } from '../sql.js';
import type { FilledColumn } from '../staging/staged-rows.js';

interface Rule {
  name: string;
  /** Ready for SQL. Null if a staged value compares the same without it. */
  collation: string | null;
  /** Its type has no equality, or one that takes different values for the same. */
  byText: boolean;
}

// Takes each type apart, through domains, arrays and composites. Only built-in booleans, dates, numbers,
// strings, addresses, bits and ranges, and three more types, are known to have an equality that misses nothing.
const rulesOfTable = `
  select attname as name,
    case when attcollation <> typcollation or attcollation::regcollation::text not in ('-', '"default"')
         then attcollation::regcollation::text end as collation,
    exists (
      with recursive parts (type_id, collation_id) as (
        select own.atttypid, own.attcollation
        union
        select part.* from parts join pg_type whole on whole.oid = type_id, lateral (
          select whole.typbasetype, collation_id where whole.typtype = 'd'
          union all
          select whole.typelem, collation_id where whole.typtype = 'b' and whole.typcategory = 'A'
          union all
          select atttypid, attcollation from pg_attribute
          where attrelid = whole.typrelid and attnum > 0 and not attisdropped) part)
      select from parts join pg_type leaf on leaf.oid = type_id
      left join pg_collation on pg_collation.oid = collation_id
      where collisdeterministic is false
        or (leaf.typtype not in ('d', 'c') and leaf.typcategory <> 'A' and not (
          leaf.typnamespace = 'pg_catalog'::regnamespace and (
            leaf.typcategory in ('B', 'D', 'N', 'S', 'I', 'V', 'R')
            or leaf.typname in ('uuid', 'bytea', 'jsonb'))))
    ) as "byText"
  from pg_attribute own join pg_type on pg_type.oid = atttypid
  where attrelid = $1::regclass and attnum > 0 and not attisdropped`;

/**
 * SQL that compares values as a table's columns call for. Which row a value names goes by the column's
 * own equality, which may ignore case. Whether a value has changed ignores nothing that a reader would see,
 * apart from a number's trailing zeros.
 */
export class Comparison {
  private constructor(private readonly rules: Map<string, Rule>) {}

  /** `table` is ready for SQL. */
  static async of(db: Queryable, table: string): Promise<Comparison> {
    const rules = await db.query<Rule>(rulesOfTable, [table]);
    return new Comparison(new Map(rules.map((rule) => [rule.name, rule])));
  }

  /** Makes a staged value group and match as the column does. Staging has no collations. */
  collated(column: string, value: string): string {
    const collation = this.rules.get(column)?.collation;
    return collation ? `${value} collate ${collation}` : value;
  }

  /** Whether two values of the column may be equal, and yet differ. */
  isLoose(column: string): boolean {
    return this.rules.get(column)?.byText ?? false;
  }

  /** Whether any column differs between two rows. NULL differs from a value, and equals NULL. */
  differ(columns: FilledColumn[], pair: (column: FilledColumn) => [string, string]): string {
    const tests = columns.map((column) => {
      const cast = this.isLoose(column.name) ? '::text collate "C"' : '';
      return pair(column)
        .map((value) => `(${value})${cast}`)
        .join(' is distinct from ');
    });
    return `(${tests.join(' or ') || 'false'})`;
  }

  /** The same, between the staged row `source` and the table's row `row`. */
  differFromRow(columns: FilledColumn[], source: string, row: string): string {
    return this.differ(columns, ({ name, staged }) => [
      `${source}.${staged}`,
      `${row}.${identifier(name)}`,
    ]);
  }
}
