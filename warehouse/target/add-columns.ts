import { GapfreeError } from '../../core/errors.js';
import type { TargetColumn } from '../../core/plan.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableName, TableShape } from '../../core/table-shape.js';
import type { Queryable, Session } from '../session.js';
import { identifier, qualified } from '../sql.js';

/** Refuses before staging what `addColumns` would refuse after it. */
export async function checkMayAlter(db: Queryable, table: TableShape): Promise<void> {
  const sql = `select from pg_class where oid = $1 and pg_has_role(relowner, 'usage')`;
  if ((await db.query(sql, [table.oid])).length > 0) return;
  throw new GapfreeError(
    'PERMISSION_DENIED',
    `Only the owner of ${formatTableName(table)} may add columns to it.`,
    { remedy: 'Have the owner add them, or set newColumns to "ignore".' },
  );
}

/** Readers wait from here until the transaction ends. */
export async function addColumns(
  tx: Session,
  table: TableName,
  columns: readonly TargetColumn[],
): Promise<void> {
  if (columns.length === 0) return;
  const additions = columns.map(({ name, type }) => `add column ${identifier(name)} ${type}`);
  await tx.execute(`alter table ${qualified(table)} ${additions.join(', ')}`);
}
