import { GapfreeError } from '../../core/errors.js';
import { formatName, formatTableName } from '../../core/table-name.js';
import type { TableName } from '../../core/table-shape.js';
import type { Queryable } from '../session.js';

/** Refuses before staging a table that publish could not read in full, in order to `act` in it. */
export async function checkMayRead(
  db: Queryable,
  table: TableName & { oid: number },
  act: string,
): Promise<void> {
  const [rights] = await db.query<{ role: string; may: boolean; policed: boolean }>(
    `select current_user as role, row_security_active($1::oid) as policed,
       has_schema_privilege($2, 'usage') and has_table_privilege($1::oid, 'select') as may`,
    [table.oid, table.schema],
  );
  if (rights.may && !rights.policed) return;
  const [name, role] = [formatTableName(table), formatName(rights.role)];
  const remedy = rights.may
    ? 'Row-level security may hide rows. Load as a role that bypasses its policies.'
    : `Have an owner run:\n  GRANT USAGE ON SCHEMA ${formatName(table.schema)} TO ${role};\n` +
      `  GRANT SELECT ON ${name} TO ${role};`;
  throw new GapfreeError('PERMISSION_DENIED', `The role ${role} cannot ${act} in ${name}.`, {
    remedy,
  });
}
