import { GapfreeError } from '../../core/errors.js';
import type { KeySpan } from '../../core/keys.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableName } from '../../core/table-shape.js';
import { counted, grouped } from '../../core/text.js';
import type { Queryable, Session } from '../session.js';
import { identifier, qualified } from '../sql.js';

export interface NewKeys {
  highestBefore: bigint | null;
  keys: KeySpan;
  rows: number;
  /** What the INSERT reported. */
  inserted: number;
}

/** Forces deferred constraints, then checks that the new keys are exactly the expected range. */
export async function checkNewKeys(
  tx: Session,
  table: TableName,
  keyColumn: string,
  { highestBefore, keys: { first: firstKey, last: lastKey }, rows, inserted }: NewKeys,
): Promise<void> {
  await tx.execute('set constraints all immediate');
  const key = identifier(keyColumn);
  // Where no code of the user's ran, the INSERT's own count stands, and the index gives both ends.
  const counts = (await runsUserCode(tx, table))
    ? `count(*)::float8 as rows, count(distinct ${key})::float8 as keys`
    : `${inserted} ::float8 as rows, ${inserted} ::float8 as keys`;
  const [found] = await tx.query<{ rows: number; keys: number; low: string; high: string }>(
    `select ${counts}, min(${key})::text as low, max(${key})::text as high
     from ${qualified(table)} where ${key} ${highestBefore === null ? 'is not null' : `> (${highestBefore})`}`,
  );
  const exact = found.low === String(firstKey) && found.high === String(lastKey);
  if (exact && found.rows === rows && found.keys === rows) return;

  const arrived =
    found.rows > 0 ? `, with keys ${grouped(found.low)} to ${grouped(found.high)}` : '';
  throw new GapfreeError(
    'ROWS_ALTERED',
    `${counted(rows, 'row')} with keys ${grouped(firstKey)} to ${grouped(lastKey)} went into ` +
      `${formatTableName(table)}, but ${counted(found.rows, 'row')} arrived${arrived}.`,
    { remedy: 'A trigger or rule drops, adds or renumbers rows. Change it, or disable it.' },
  );
}

/** The same for keys that are no range: the table must have each `k` of the query exactly once. */
export async function checkListedKeys(
  tx: Session,
  table: TableName,
  keyColumn: string,
  rows: string,
): Promise<void> {
  await tx.execute('set constraints all immediate');
  const key = `held.${identifier(keyColumn)}`;
  const [wrong] = await tx.query<{ key: string; rows: number }>(
    `select listed.k::text as key, count(${key})::float8 as rows
     from (${rows}) listed left join ${qualified(table)} held on ${key} = listed.k
     group by listed.k having count(${key}) <> 1 limit 1`,
  );
  if (!wrong) return;
  throw new GapfreeError(
    'ROWS_ALTERED',
    `A row with the key ${wrong.key} went into ${formatTableName(table)}, but ${counted(wrong.rows, 'row')} arrived.`,
    { remedy: 'A trigger or rule drops, adds or renumbers rows. Change it, or disable it.' },
  );
}

/** Whether the table, or one that inherits from it, has a trigger or rule of the user's. */
export async function runsUserCode(db: Queryable, table: TableName): Promise<boolean> {
  const [{ runs }] = await db.query<{ runs: boolean }>(
    `with recursive tree (oid) as (
       select $1::regclass::oid
       union all select inhrelid from pg_inherits join tree on inhparent = tree.oid)
     select exists (select from tree join pg_trigger on tgrelid = tree.oid where not tgisinternal)
       or exists (select from tree join pg_rewrite on ev_class = tree.oid) as runs`,
    [qualified(table)],
  );
  return runs;
}

/** Whether several INSERTs do what one would. Triggers, and keys into the table itself, can tell. */
export async function takesRowsInParts(db: Queryable, table: TableName): Promise<boolean> {
  const refersToItself = await db.query(
    `select from pg_constraint where contype = 'f' and conrelid = $1::regclass and confrelid = conrelid`,
    [qualified(table)],
  );
  return refersToItself.length === 0 && !(await runsUserCode(db, table));
}
