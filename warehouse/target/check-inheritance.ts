import { GapfreeError } from '../../core/errors.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableName, TableShape } from '../../core/table-shape.js';
import { quoted } from '../../core/text.js';
import type { Queryable } from '../session.js';

/** A parent shows its children's rows among its own, and a child knows nothing of the parent's keys. */
export async function assertKeyNotInherited(
  db: Queryable,
  table: TableShape,
  keyColumn: string,
): Promise<void> {
  const [parent] = await db.query<TableName>(
    `select nspname as schema, relname as name from pg_inherits
     join pg_attribute on attrelid = inhparent and attname = $2
     join pg_class class on class.oid = inhparent
     join pg_namespace namespace on namespace.oid = relnamespace
     where inhrelid = $1 order by inhseqno limit 1`,
    [table.oid, keyColumn],
  );
  if (!parent) return;
  const [child, from] = [table, parent].map(formatTableName);
  throw new GapfreeError(
    'BAD_TABLE',
    `${child} inherits its key column ${quoted(keyColumn)} from ${from}, which would show a key twice.`,
    { remedy: `Load into ${from}, or give ${child} a key column of its own.` },
  );
}
