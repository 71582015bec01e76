import { GapfreeError } from '../../core/errors.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableColumn, TableName, TableShape } from '../../core/table-shape.js';
import type { Queryable } from '../session.js';

interface Described {
  oid: number;
  kind: string;
  parent: string | null;
  columns: TableColumn[] | null;
  primaryKey: string[] | null;
  partitionKey: string[] | null;
}

const otherKinds: Record<string, string> = {
  v: 'a view',
  m: 'a materialized view',
  f: 'a foreign table',
  S: 'a sequence',
  i: 'an index',
  I: 'an index',
  c: 'a type',
};

// Reads pg_class itself: under a lock that had to wait, to_regclass answers from a stale cache.
const describe = `
  select class.oid, relkind as kind,
    case when relispartition then pg_partition_root(class.oid)::text end as parent,
    (select json_agg(json_strip_nulls(json_build_object(
        'name', attname,
        'type', format_type(atttypid, atttypmod),
        'baseType', format_type(base.type, base.modifier),
        'notNull', attnotnull or base.not_null,
        'hasDefault', atthasdef or attidentity <> '' or base.has_default,
        'generated', attgenerated <> '',
        'counter', case when attidentity = 'a' then 'always'
                        when attidentity = 'd' or exists (
                          select from pg_attrdef where adrelid = attrelid and adnum = attnum
                            and starts_with(pg_get_expr(adbin, adrelid), 'nextval('))
                        then 'by default' end,
        'element', (
          with recursive chain (type, modifier, depth) as (
            select typelem, -1, 0 from pg_type where oid = base.type and typcategory = 'A'
            union all
            select typbasetype, typtypmod, depth + 1
            from chain join pg_type on pg_type.oid = chain.type and typtype = 'd')
          select json_build_object('baseType', format_type(chain.type, chain.modifier), 'labels', (
            select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = chain.type))
          from chain join pg_type on pg_type.oid = chain.type
          where typtype = 'e' or chain.depth > 0 order by chain.depth desc limit 1),
        'labels', (select json_agg(enumlabel order by enumsortorder)
                   from pg_enum where enumtypid = base.type))) order by attnum)
     from pg_attribute, lateral (
       with recursive chain (type, modifier, not_null, has_default, depth) as (
         select atttypid, atttypmod, false, false, 0
         union all
         select typbasetype, typtypmod, not_null or typnotnull,
                has_default or typdefault is not null, depth + 1
         from chain join pg_type on pg_type.oid = chain.type and typtype = 'd')
       select * from chain order by depth desc limit 1) base
     where attrelid = class.oid and attnum > 0 and not attisdropped) as columns,
    (select json_agg(attname order by attnum)
     from pg_constraint join pg_attribute on attrelid = conrelid and attnum = any(conkey)
     where conrelid = class.oid and contype = 'p') as "primaryKey",
    (select json_agg(attname order by attnum)
     from pg_partitioned_table join pg_attribute on attrelid = partrelid and attnum = any(partattrs)
     where partrelid = class.oid) as "partitionKey"
  from pg_class class join pg_namespace namespace on namespace.oid = relnamespace
  where nspname = $1 and relname = $2`;

/** Null if there is no such table. Refuses anything else of that name. */
export async function describeTable(db: Queryable, table: TableName): Promise<TableShape | null> {
  const [found] = await db.query<Described>(describe, [table.schema, table.name]);
  if (!found) return null;
  const name = formatTableName(table);
  if (found.kind in otherKinds) {
    throw new GapfreeError('BAD_TABLE', `${name} is ${otherKinds[found.kind]}, not a table.`, {
      remedy: 'Keys can be kept gap-free only in a table that can be locked. Name such a table.',
    });
  }
  if (found.parent !== null) {
    throw new GapfreeError('BAD_TABLE', `${name} is a partition of ${found.parent}.`, {
      remedy: `Load into ${found.parent}, so that keys stay unique across its partitions.`,
    });
  }
  return {
    schema: table.schema,
    name: table.name,
    oid: found.oid,
    columns: found.columns ?? [],
    primaryKey: found.primaryKey ?? [],
    ...(found.partitionKey && { partitionKey: found.partitionKey }),
  };
}
