import { GapfreeError } from '../../core/errors.js';
import { formatName, formatTableName } from '../../core/table-name.js';
import type { TableName } from '../../core/table-shape.js';
import type { Queryable } from '../session.js';
import { qualified } from '../sql.js';

/**
 * A transaction begins with row security off, so that a read which a policy would filter fails. One
 * that locks a table turns it back on for the table's triggers, and must ask this of each table that
 * it reads. The answer holds for as long as it has any lock on that table.
 */
export async function assertNoPolicy(db: Queryable, table: TableName): Promise<void> {
  const [policed] = await db.query<{ role: string }>(
    'select current_user as role where row_security_active($1::text)',
    [qualified(table)],
  );
  if (!policed) return;
  throw new GapfreeError(
    'PERMISSION_DENIED',
    `Row-level security on ${formatTableName(table)} may hide rows from the role ${formatName(policed.role)}.`,
    { remedy: 'Use a role that bypasses its policies, such as one with BYPASSRLS.' },
  );
}
