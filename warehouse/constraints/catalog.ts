import type { Queryable } from '../session.js';

/** Names are as the catalog has them. All other text is SQL, over the table's columns. */
export interface Rule {
  name: string;
  /** Those whose values explain a violation. */
  columns: string[];
  /** Which rows it is about: those of a partition, or of a partial index. */
  scope: string;
  scopeColumns: string[];
}

export interface Check extends Rule {
  kind: 'check' | 'partition';
  holds: string;
}

export interface ForeignKey extends Rule {
  kind: 'foreign key';
  parent: { oid: number; name: string; relation: string; isOwnTable: boolean };
  matchFull: boolean;
  pairs: { own: string; parent: string; equals: string }[];
}

export interface Unique extends Rule {
  kind: 'unique';
  parts: { value: string; equals: string }[];
  nullsAreEqual: boolean;
}

export type Constraint = Check | ForeignKey | Unique;

export interface ComputedColumn {
  name: string;
  type: string;
  /** Empty, or a `collate` clause. */
  collation: string;
  /** Its default, or what generates it. */
  expression: string | null;
  generated: boolean;
  reads: string[];
  /** To work out its default could change something, and would give another value each time. */
  volatile: boolean;
}

export interface TableRules {
  /** The table without those that inherit from it, unless they are its partitions. */
  relation: string;
  columns: ComputedColumn[];
  constraints: Constraint[];
}

const namesOf = (table: string, numbers: string): string => `array(
  select attname::text from unnest(${numbers}) with ordinality listed (number, place)
  join pg_attribute on attrelid = ${table} and attnum = number group by attname order by min(place))`;
const numbersIn = (tree: string, field: string): string =>
  `select hit[1]::oid from regexp_matches(${tree}::text, ':${field} ([0-9]+)', 'g') hit`;
const columnsIn = (tree: string): string => `array(${numbersIn(tree, 'varattno')})::int[]::int2[]`;
const collate = (oid: string): string =>
  `coalesce(' collate ' || nullif(${oid}, 0)::regcollation::text, '')`;
const operator = (oid: string): string =>
  `(select format('operator(%s.%s)', oprnamespace::regnamespace, oprname) from pg_operator where oid = ${oid})`;
const relation = `case when relkind = 'p' then '' else 'only ' end || class.oid::regclass::text`;

const withTree = `
  with members as (select relid from pg_partition_tree($1::regclass) union select $1::regclass),
  routing as (select array(
    select distinct unnest(${namesOf('relid', `partattrs::int2[] || ${columnsIn('partexprs')}`)})
    from members join pg_partitioned_table on partrelid = relid order by 1) as names),
  tree as (
    select relid, coalesce(pg_get_partition_constraintdef(relid), 'true') as scope,
      case when relid = $1::regclass then '{}' else names end as routed_by
    from members, routing)`;

// Triggers and rules may change a row before its constraints see it.
const tableQuery = `${withTree}
  select ${relation} as relation,
    exists (select from tree join pg_trigger on tgrelid = relid where tgtype & 7 = 7 and tgenabled in ('O', 'A'))
      or exists (select from pg_rewrite where ev_class = class.oid) as "changesRows"
  from pg_class class where oid = $1::regclass`;

const columnsQuery = `
  select attname as name, format_type(atttypid, atttypmod) as type, ${collate('attcollation')} as collation,
    coalesce(pg_get_expr(adbin, adrelid), pg_get_expr(typdefaultbin, 0)) as expression,
    attgenerated <> '' as generated, ${namesOf('adrelid', columnsIn('adbin'))} as reads,
    attidentity <> '' or exists (select from pg_proc where provolatile = 'v'
      and oid in (${numbersIn('coalesce(adbin, typdefaultbin)', '(?:op)?funcid')})) as volatile
  from pg_attribute join pg_type on pg_type.oid = atttypid
  left join pg_attrdef on adrelid = attrelid and adnum = attnum
  where attrelid = $1::regclass and attnum > 0 and not attisdropped order by attnum`;

const ofConstraint = `conname as name, ${namesOf('relid', 'conkey')} as columns, scope, routed_by as "scopeColumns"`;
// Fields that only later releases of PostgreSQL have are read through JSON.
const isOwnAndEnforced = `conparentid = 0 and (relid = $1::regclass or coninhcount = 0)
  and coalesce(0 < all(conkey), true) and to_jsonb(con) ->> 'conenforced' is distinct from 'false'
  and to_jsonb(con) ->> 'conperiod' is distinct from 'true'`;

const partitionsQuery = `${withTree}
  select 'partition' as kind, '' as name, names as columns, 'true' as scope, '{}'::text[] as "scopeColumns",
    (select coalesce(string_agg('(' || scope || ')', ' or '), 'false')
     from tree join pg_class on oid = relid where relkind <> 'p') as holds
  from routing, pg_class where oid = $1::regclass and relkind = 'p'`;

const checksQuery = `${withTree}
  select 'check' as kind, ${ofConstraint}, pg_get_expr(conbin, relid) as holds
  from tree join pg_constraint con on conrelid = relid
  where contype = 'c' and ${isOwnAndEnforced} order by conname`;

// PostgreSQL checks a foreign key as the parent's owner, who may see rows that this role cannot.
const foreignKeysQuery = `${withTree}
  select 'foreign key' as kind, ${ofConstraint}, confmatchtype = 'f' as "matchFull",
    json_build_object('oid', confrelid::bigint, 'name', confrelid::regclass::text, 'relation', ${relation},
      'isOwnTable', confrelid = $1::regclass) as parent,
    (select json_agg(json_build_object('own', quote_ident(own.attname), 'equals', ${operator('pair.equals')},
       'parent', quote_ident(parent.attname) || ${collate('parent.attcollation')}))
     from unnest(conkey, confkey, conpfeqop) pair (own_number, parent_number, equals)
     join pg_attribute own on own.attrelid = conrelid and own.attnum = own_number
     join pg_attribute parent on parent.attrelid = confrelid and parent.attnum = parent_number) as pairs
  from tree join pg_constraint con on conrelid = relid join pg_class class on class.oid = confrelid
  where contype = 'f' and ${isOwnAndEnforced} and has_schema_privilege(relnamespace, 'usage')
    and has_table_privilege(confrelid, 'select') and not row_security_active(confrelid)
  order by conname`;

const indexColumns = '(indkey::int2[])[0:indnkeyatts - 1]';
const equalityOfPart = `(select amopopr from pg_opclass join pg_amop on amopfamily = opcfamily
  and amoplefttype = opcintype and amoprighttype = opcintype and amopstrategy = 3
  where pg_opclass.oid = indclass[part - 1])`;
const ownCollations = `not exists (select from generate_series(0, indnkeyatts - 1) part
  join pg_attribute on attrelid = relid and attnum = indkey[part] where attcollation <> indcollation[part])`;
const uniquesQuery = `${withTree}
  select 'unique' as kind, relname as name,
    ${namesOf('relid', `${indexColumns} || ${columnsIn('indexprs')}`)} as columns,
    format('(%s) and (%s)', scope, coalesce(pg_get_expr(indpred, relid), 'true')) as scope,
    routed_by || ${namesOf('relid', columnsIn('indpred'))} as "scopeColumns",
    coalesce(to_jsonb(ind) ->> 'indnullsnotdistinct' = 'true', false) as "nullsAreEqual",
    (select json_agg(json_build_object('equals', ${operator(equalityOfPart)},
       'value', '(' || pg_get_indexdef(indexrelid, part, false) || ')' || ${collate('indcollation[part - 1]')}))
     from generate_series(1, indnkeyatts::int) part) as parts
  from tree join pg_index ind on indrelid = relid join pg_class on pg_class.oid = indexrelid
  where indisunique and indisready and not indisexclusion and not relispartition
    and $2 <> all(${namesOf('relid', indexColumns)})
    and not ($3::text[] <@ ${namesOf('relid', indexColumns)} and ${ownCollations})
  order by indexrelid`;

/**
 * The constraints that can be tried without writing. Undefined if there are none. An index is left
 * out if it has the key, or all the columns in which the load keeps rows `distinct`. `table` is ready for SQL.
 */
export async function readRules(
  db: Queryable,
  table: string,
  keyColumn: string,
  distinct: string[],
): Promise<TableRules | undefined> {
  const [found] = await db.query<{ relation: string; changesRows: boolean }>(tableQuery, [table]);
  if (found.changesRows) return undefined;
  const constraints = [
    ...(await db.query<Check>(partitionsQuery, [table])),
    ...(await db.query<Check>(checksQuery, [table])),
    ...(await db.query<ForeignKey>(foreignKeysQuery, [table])),
    ...(await db.query<Unique>(uniquesQuery, [table, keyColumn, distinct])),
  ];
  if (constraints.length === 0) return undefined;
  return { relation: found.relation, columns: await readColumns(db, table), constraints };
}

/** `table` is ready for SQL. */
export function readColumns(db: Queryable, table: string): Promise<ComputedColumn[]> {
  return db.query(columnsQuery, [table]);
}
