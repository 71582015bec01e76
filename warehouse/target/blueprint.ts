import type { TableName } from '../../core/table-shape.js';
import { ifDropped } from '../database-errors.js';
import type { Queryable } from '../session.js';
import { identifier, qualified } from '../sql.js';

/** What a partition takes from its table. One that was built from another blueprint must not be attached. */
export interface Blueprint {
  /** Of the columns, defaults, checks, owner and storage. Null for a table that is yet to be made. */
  digest: string | null;
  /** Those that can be built ahead. Attaching builds the rest. */
  indexes: IndexRecipe[];
}

export interface IndexRecipe {
  /** As in `CREATE INDEX`, from `USING` on. */
  using: string;
  unique: boolean;
  constraint: 'primary key' | 'unique' | null;
  /** What PostgreSQL names the index after. */
  columns: string[];
}

const columnsOfTable = `pg_attribute left join pg_attrdef on adrelid = attrelid and adnum = attnum
  join pg_type type on type.oid = atttypid
  where attrelid = $1::regclass and attnum > 0 and not attisdropped`;

export async function readBlueprint(db: Queryable, table: TableName): Promise<Blueprint> {
  const [blueprint] = await db
    .query<Blueprint>(
      `select encode(sha256(convert_to((relowner, reltablespace, relreplident,
           array(select (attname, atttypid, atttypmod, attcollation, attnotnull, attstorage,
                         attcompression, adbin, typdefaultbin)::text
                 from ${columnsOfTable} order by attnum),
           array(select (conname, conbin)::text from pg_constraint
                 where conrelid = class.oid and contype in ('c', 'n') order by conname))::text,
           getdatabaseencoding())), 'hex') as digest,
         array(
           select json_build_object(
             'using', substr(pg_get_indexdef(indexrelid), 1 + length(format('CREATE %sINDEX %I ON ONLY %I.%I ',
               case when indisunique then 'UNIQUE ' end, own.relname, nspname, class.relname))),
             'unique', indisunique,
             'constraint', case contype when 'p' then 'primary key' when 'u' then 'unique' end,
             'columns', array(select attname from pg_attribute where attrelid = indexrelid order by attnum))
           from pg_index join pg_class own on own.oid = indexrelid
           left join pg_constraint on conindid = indexrelid and conrelid = indrelid and contype <> 'f'
           where indrelid = class.oid and indimmediate and not indisexclusion and own.reltablespace = 0
           order by indexrelid) as indexes
       from pg_class class join pg_namespace namespace on namespace.oid = relnamespace
       where class.oid = $1::regclass`,
      [qualified(table)],
    )
    .catch(ifDropped);
  return blueprint;
}

/** That of the table which `createTable` will make. */
export function blueprintOfNewTable(primaryKey: string[]): Blueprint {
  const using = `using btree (${primaryKey.map((name) => identifier(name))})`;
  return {
    digest: null,
    indexes: [{ using, unique: true, constraint: 'primary key', columns: primaryKey }],
  };
}

/**
 * Whether it matters when, or in which order, rows with these columns are written. It does if a check,
 * or the default of another column, asks a clock, a sequence or a setting.
 */
export async function dependsOnSession(
  db: Queryable,
  table: TableName,
  filled: string[],
): Promise<boolean> {
  const found = await db
    .query(
      `select from (
         select case when attidentity <> '' then '{NEXTVALUEEXPR ' else coalesce(adbin, typdefaultbin)::text end
         from ${columnsOfTable} and attname <> all($2::name[])
         union all select conbin::text from pg_constraint where conrelid = $1::regclass) expression (tree)
       where tree ~ '[{](NEXTVALUEEXPR|SQLVALUEFUNCTION|COERCEVIAIO) '
         or exists (select from regexp_matches(tree, 'funcid ([0-9]+)', 'g') called
                    join pg_proc on oid = called[1]::oid where provolatile <> 'i')`,
      [qualified(table), filled],
    )
    .catch(ifDropped);
  return found.length > 0;
}
