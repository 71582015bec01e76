import type { Knex } from 'knex';
import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { listed } from '../core/text.js';
import { type Migration, migrations } from '../migrations/index.js';
import { type Database, liftTimeouts } from './database.js';
import { serverErrorOf, translateDatabaseError } from './database-errors.js';
import { ledgerSchema } from './sql.js';

/** Longer than a frozen process keeps its locks. */
const migrationWaitMs = 60_000;

/** Creates or upgrades the `gapfree` schema. One query when there is nothing to do. */
export async function ensureLedger(db: Database): Promise<{ applied: string[] }> {
  const present = await appliedMigrations(db);
  const unknown = present.filter((name) => !migrations.some((known) => known.name === name));
  if (unknown.length > 0) {
    throw new GapfreeError(
      'LEDGER_VERSION',
      `The ledger in ${db.server} was upgraded by a newer gapfree (${listed(unknown)}).`,
      { remedy: 'Upgrade gapfree here too.' },
    );
  }
  if (present.length === migrations.length) return { applied: [] };
  try {
    return { applied: await migrate(db) };
  } catch (error) {
    const backend =
      serverErrorOf(error)?.code === '25006' ? await db.transaction(async (tx) => tx.backend) : {};
    const translated = translateDatabaseError(error, db.server, backend);
    if (translated.code !== 'PERMISSION_DENIED') throw translated;
    throw new GapfreeError(
      'PERMISSION_DENIED',
      `This role may not create or upgrade the gapfree schema in ${db.server}.`,
      {
        remedy: 'Run `gapfree migrate` as a role that may, then see docs/operating.md for grants.',
      },
    );
  }
}

async function appliedMigrations(db: Database): Promise<string[]> {
  try {
    const rows = await db.query<{ name: string }>('select name from gapfree.migrations');
    return rows.map((row) => row.name);
  } catch (error) {
    if (serverErrorOf(error)?.code === '42P01') return [];
    throw error;
  }
}

const migrationSource: Knex.MigrationSource<Migration> = {
  getMigrations: async () => [...migrations],
  getMigrationName: (migration) => migration.name,
  getMigration: async ({ up }) => ({
    up,
    down: () => Promise.reject(new Error('The ledger is never migrated backwards.')),
  }),
};

async function migrate(db: Database): Promise<string[]> {
  const { default: createKnex } = await import('knex');
  const silent = (): void => {};
  const knex = createKnex({
    client: 'pg',
    connection: { ...db.config } as Knex.PgConnectionConfig,
    pool: { min: 0, max: 1 },
    log: { warn: silent, error: silent, deprecate: silent, debug: silent },
  });
  const inOneTransaction = async (tx: Knex.Transaction): Promise<string[]> => {
    await tx.raw(`set local idle_in_transaction_session_timeout = ${limits.idleInTransactionMs}`);
    await tx.raw(liftTimeouts);
    await tx.raw(`set local lock_timeout = ${migrationWaitMs}`);
    // knex's own lock lives in a table, which the first two processes would race to create.
    await tx.raw(`select pg_advisory_xact_lock(hashtextextended('gapfree migrations', 0))`);
    // IF NOT EXISTS would ask for CREATE on the database even when the schema is there.
    const found = await tx.raw(`select from pg_namespace where nspname = 'gapfree'`);
    if (found.rowCount === 0) await tx.raw('create schema gapfree');
    const [, applied] = await tx.migrate.latest({
      migrationSource,
      schemaName: ledgerSchema,
      tableName: 'migrations',
    });
    return applied;
  };
  try {
    return await knex.transaction(inOneTransaction, { isolationLevel: 'read committed' });
  } finally {
    await knex.destroy();
  }
}
