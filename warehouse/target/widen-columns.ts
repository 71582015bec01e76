import { GapfreeError, messageOf } from '../../core/errors.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { listed, quoted } from '../../core/text.js';
import type { WiderColumn, Widths } from '../../core/widths.js';
import { serverErrorOf } from '../database-errors.js';
import { keepingSamples } from '../ledger/samples.js';
import type { Queryable, Session } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { inUtc } from '../time-zone.js';
import { checkMayAlter } from './check-privileges.js';
import { Comparison } from './comparison.js';
import { takeLock } from './take-lock.js';

/** The columns of the table with oid `$1`, and of its partitions and children. */
const withColumns = `
  with recursive tree (oid) as (
    select $1::oid union select inhrelid from pg_inherits join tree on inhparent = tree.oid),
  columns as (
    select attrelid, attnum, attname, attinhcount from tree join pg_attribute on attrelid = tree.oid)`;

/** The columns whose type PostgreSQL lets nobody change. */
export function fixedColumns(db: Queryable, table: TableShape): Promise<Widths['kept']> {
  return db.query(
    `${withColumns}
     select attname as name, 'the table is partitioned by it' as reason
     from columns join pg_depend on classid = 'pg_class'::regclass and objid = attrelid and objsubid = attnum
       and refclassid = classid and refobjid = objid and deptype = 'i'
     union select attname, 'it is inherited' from columns where attrelid = $1::oid and attinhcount > 0`,
    [table.oid],
  );
}

/** Refuses before staging what `widenColumns` would refuse after it. */
export async function assertMayWiden(
  db: Queryable,
  table: TableShape,
  wider: readonly WiderColumn[],
): Promise<void> {
  await checkMayAlter(db, table, {
    act: `widen ${described(wider)}`,
    remedy:
      'Load as its owner. Without widen, the error gives the ALTER TABLE for the owner to run.',
  });
  // PostgreSQL 14 ties a generated column itself to what it reads, and later ones its expression.
  const found = await db.query<{ name: string; object: string }>(
    `${withColumns}
     select distinct attname as name, coalesce(
       (select pg_describe_object('pg_class'::regclass, ev_class, 0) from pg_rewrite
        where classid = 'pg_rewrite'::regclass and oid = objid and rulename = '_RETURN'),
       pg_describe_object(classid, objid, objsubid)) as object
     from columns join pg_depend on refclassid = 'pg_class'::regclass and refobjid = attrelid and refobjsubid = attnum
     where attname = any($2) and case classid::regclass::text
       when 'pg_attrdef' then deptype = 'n'
       when 'pg_class' then objsubid > 0
       when 'pg_constraint' then attname = any($3)
         and exists (select from pg_constraint where oid = objid and contype in ('c', 'f'))
       else classid::regclass::text in ('pg_rewrite', 'pg_trigger', 'pg_policy', 'pg_proc', 'pg_publication_rel') end
     order by 2`,
    [
      table.oid,
      wider.map(({ name }) => name),
      wider.filter(({ example }) => example !== undefined).map(({ name }) => name),
    ],
  );
  if (found.length === 0) return;
  const blocked = wider.filter(({ name }) => found.some((each) => each.name === name));
  const objects = [...new Set(found.map(({ object }) => object))];
  throw cannotWiden(table, blocked, `In the way: ${listed(objects, 10)}.`);
}

/** Readers wait from here until the transaction ends. */
export async function widenColumns(
  tx: Session,
  table: TableShape,
  wider: readonly WiderColumn[] = [],
): Promise<void> {
  if (wider.length === 0) return;
  await takeLock(tx, table, 'alter', () => tx.execute(`lock table ${qualified(table)}`));
  await keepingSamples(tx, table.oid, () => alterTypes(tx, qualified(table), wider)).catch(
    (error) => {
      const refusal = serverErrorOf(error);
      if (!refusal || !/^(0A|2B|42(?!501))/.test(refusal.code ?? '')) throw error;
      throw cannotWiden(
        table,
        wider,
        `PostgreSQL refused: ${messageOf(refusal)}. ${refusal.detail ?? ''}`.trim(),
      );
    },
  );
}

/** `table` is ready for SQL. A new type would otherwise lose the column's collation and statistics. */
export async function alterTypes(
  tx: Session,
  table: string,
  wider: readonly WiderColumn[] = [],
): Promise<void> {
  if (wider.length === 0) return;
  const comparison = await Comparison.of(tx, table);
  const changes = wider.map(
    ({ name, to }) => `alter column ${identifier(name)} type ${comparison.collated(name, to)}`,
  );
  const names = wider.map(({ name }) => identifier(name));
  await inUtc(tx, () => tx.execute(`alter table ${table} ${changes}; analyze ${table} (${names})`));
}

function described(wider: readonly WiderColumn[]): string {
  return listed(wider.map(({ name, to }) => `${quoted(name)} to ${to}`));
}

function cannotWiden(table: TableShape, wider: readonly WiderColumn[], why: string): GapfreeError {
  return new GapfreeError(
    'BAD_TABLE',
    `This load cannot widen ${described(wider)} in ${formatTableName(table)}. ${why}`,
    {
      remedy:
        'Drop what uses the column, load again, and then create it anew. Or correct the values.',
    },
  );
}
