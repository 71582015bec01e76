import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { findPostgres } from '../../stack/postgres-program.js';
import { openDatabase } from '../../warehouse/database.js';
import { ensureLedger } from '../../warehouse/migrate.js';
import { createDatabase } from '../support/database.js';

const heading =
  '-- The ledger, as the migrations leave it. `npm run dump-schema` writes this file.';

/** Leaves out what differs between versions of pg_dump: comments, settings and psql commands. */
function normalise(dump: string): string {
  return dump
    .replace(/^(--|SET |SELECT pg_catalog\.set_config|\\(un)?restrict ).*$/gm, '')
    .replace(/ CONSTRAINT \w+ NOT NULL/g, ' NOT NULL')
    .replace(/\n{3,}/g, '\n\n')
    .trim();
}

test('the migrations produce migrations/schema.sql', async () => {
  const database = await createDatabase();
  onTestFinished(database.drop);
  const db = openDatabase(database.url);
  await ensureLedger(db).finally(() => db.close());

  const version = await database.value('show server_version');
  const folder = await findPostgres({ major: Number.parseInt(version, 10) }, () => {});
  const options = ['--schema-only', '--schema=gapfree', '--no-owner', '--no-privileges'];
  const { stdout } = await promisify(execFile)(join(folder, 'pg_dump'), [...options, database.url]);

  await expect(`${heading}\n\n${normalise(stdout)}\n`).toMatchFileSnapshot(
    '../../migrations/schema.sql',
  );
});
