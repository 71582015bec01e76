import { GapfreeError } from '../../core/errors.js';
import { formatName, formatTableName } from '../../core/table-name.js';
import { isUnborn, type TableName, type TableShape } from '../../core/table-shape.js';
import type { Queryable } from '../session.js';
import { findKeySequence } from './key-sequence.js';

interface Rights {
  role: string;
  database: string;
  stage: boolean;
  createSchema: boolean;
  /** Null where the schema or the table does not exist. */
  useSchema: boolean | null;
  createTable: boolean | null;
  read: boolean | null;
  insert: boolean | null;
  lock: boolean | null;
  policed: boolean | null;
}

/** Refuses at plan time what would otherwise fail at publish, and gives the grants to run. */
export async function checkPrivileges(
  db: Queryable,
  table: TableName,
  shape: TableShape | null,
  keyColumn: string,
): Promise<void> {
  const [rights] = await db.query<Rights>(
    `select current_user as role, current_database() as database,
       has_schema_privilege('gapfree', 'create') as stage,
       has_database_privilege(current_database(), 'create') as "createSchema",
       has_schema_privilege(schema, 'usage') as "useSchema",
       has_schema_privilege(schema, 'create') as "createTable",
       has_table_privilege($2::oid, 'select') as read,
       has_table_privilege($2::oid, 'insert') as insert,
       has_table_privilege($2::oid, 'update, delete, truncate') as lock,
       row_security_active($2::oid) as policed
     from (select (select oid from pg_namespace where nspname = $1) as schema) named`,
    [table.schema, shape?.oid],
  );
  const [name, schema] = [formatTableName(table), formatName(table.schema)];
  const role = formatName(rights.role);
  if (rights.policed) {
    throw new GapfreeError(
      'PERMISSION_DENIED',
      `Row-level security on ${name} may hide its highest key from the role ${role}.`,
      { remedy: 'Load as a role that bypasses its policies, such as one with BYPASSRLS.' },
    );
  }

  const sequence = shape && (await findKeySequence(db, shape.oid, keyColumn));
  const needs: [lacking: boolean, grant: string, purpose: string][] = [
    [!rights.stage, 'CREATE ON SCHEMA gapfree', 'stage rows'],
    [
      rights.useSchema === null && !rights.createSchema,
      `CREATE ON DATABASE ${formatName(rights.database)}`,
      `create the schema ${schema}`,
    ],
    [rights.useSchema === false, `USAGE ON SCHEMA ${schema}`, 'reach the table'],
    [!shape && rights.createTable === false, `CREATE ON SCHEMA ${schema}`, 'create the table'],
    [rights.read === false, `SELECT ON ${name}`, 'read the highest key'],
    [rights.insert === false, `INSERT ON ${name}`, 'add rows'],
    [rights.lock === false, `UPDATE ON ${name}`, 'lock out other writers'],
    [
      sequence?.movable === false,
      `SELECT, UPDATE ON SEQUENCE ${sequence?.name}`,
      "move the key's sequence",
    ],
  ];
  const missing = needs.filter(([lacking]) => lacking);
  if (missing.length === 0) return;
  const purposes = missing.map(([, , purpose]) => purpose).join(', or ');
  const grants = missing.map(([, grant]) => `  GRANT ${grant} TO ${role};`).join('\n');
  throw new GapfreeError(
    'PERMISSION_DENIED',
    `The role ${role} cannot load into ${name}: it may not ${purposes}.`,
    { remedy: `Have an owner run:\n${grants}` },
  );
}

export async function checkMayDelete(db: Queryable, table: TableShape): Promise<void> {
  if (isUnborn(table)) return;
  const [{ role, may }] = await db.query<{ role: string; may: boolean | null }>(
    `select current_user as role, has_table_privilege($1::oid, 'delete') as may`,
    [table.oid],
  );
  // Null: the table has been dropped just now, which publish will find and tell.
  if (may !== false) return;
  const [name, grantee] = [formatTableName(table), formatName(role)];
  throw new GapfreeError('PERMISSION_DENIED', `The role ${grantee} may not delete from ${name}.`, {
    remedy: `Have an owner run:\n  GRANT DELETE ON ${name} TO ${grantee};`,
  });
}

/** Refuses before staging a table that publish could not read in full, in order to `act` in it. */
export async function checkMayRead(
  db: Queryable,
  table: TableName & { oid: number },
  act: string,
): Promise<void> {
  const [rights] = await db.query<{ role: string; may: boolean | null; policed: boolean }>(
    `select current_user as role, row_security_active($1::oid) as policed,
       has_schema_privilege($2, 'usage') and has_table_privilege($1::oid, 'select') as may`,
    [table.oid, table.schema],
  );
  if (rights.may !== false && !rights.policed) return;
  const [name, role] = [formatTableName(table), formatName(rights.role)];
  const remedy = rights.may
    ? 'Row-level security may hide rows. Load as a role that bypasses its policies.'
    : `Have an owner run:\n  GRANT USAGE ON SCHEMA ${formatName(table.schema)} TO ${role};\n` +
      `  GRANT SELECT ON ${name} TO ${role};`;
  throw new GapfreeError('PERMISSION_DENIED', `The role ${role} cannot ${act} in ${name}.`, {
    remedy,
  });
}

/** Refuses before staging what an ALTER TABLE would refuse after it. */
export async function checkMayAlter(
  db: Queryable,
  table: TableShape,
  { act, remedy } = {
    act: 'add columns to it',
    remedy: 'Have the owner add them, or set newColumns to "ignore".',
  },
): Promise<void> {
  const sql = `select from pg_class where oid = $1 and pg_has_role(relowner, 'usage')`;
  if (isUnborn(table) || (await db.query(sql, [table.oid])).length > 0) return;
  throw new GapfreeError(
    'PERMISSION_DENIED',
    `Only the owner of ${formatTableName(table)} may ${act}.`,
    { remedy },
  );
}
