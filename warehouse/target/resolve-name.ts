import { GapfreeError } from '../../core/errors.js';
import { parseTableName } from '../../core/table-name.js';
import type { TableName } from '../../core/table-shape.js';
import { quoted } from '../../core/text.js';
import type { Queryable } from '../session.js';
import { ledgerSchema } from '../sql.js';

/** Finds the schema of a bare name as SQL would, but never the ledger's or the system's. */
export async function resolveTableName(db: Queryable, text: string): Promise<TableName> {
  const parsed = parseTableName(text);
  if (!parsed) {
    throw new GapfreeError('INVALID_USAGE', `${quoted(text)} is not a table name.`, {
      remedy: 'Write name or schema.name, and put a part that holds a dot in "quotes".',
    });
  }
  const schema = parsed.schema ?? (await schemaOnSearchPath(db, parsed.name));
  if (schema === ledgerSchema || schema === 'information_schema' || schema.startsWith('pg_')) {
    throw new GapfreeError('BAD_TABLE', `The schema ${quoted(schema)} is not for loaded tables.`, {
      remedy: 'Name a table in a schema of your own.',
    });
  }
  return { schema, name: parsed.name };
}

async function schemaOnSearchPath(db: Queryable, name: string): Promise<string> {
  // A role called gapfree has the ledger's schema first on its path, by way of "$user".
  const [found] = await db.query<{ schema: string }>(
    `select nspname as schema
     from unnest(current_schemas(false)) with ordinality as path (nspname, position)
     join pg_namespace namespace using (nspname)
     where nspname <> 'gapfree' and not starts_with(nspname, 'pg_')
     order by exists (select from pg_class where relnamespace = namespace.oid and relname = $1) desc,
              position
     limit 1`,
    [name],
  );
  return found?.schema ?? 'public';
}
