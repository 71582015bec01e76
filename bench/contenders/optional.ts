import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type pg from 'pg';
import { cacheFolder, locate } from '../../stack/programs.js';
import type { Dataset } from '../dataset.js';
import { checkOrders, createOrders, identityKey } from '../orders.js';
import type { Entrant } from '../scenario.js';

interface OptionalContender {
  /** What must be installed first, and how. */
  missing(): string | undefined;
  entrant(source: Dataset, rows: number): Entrant;
}

const jdbcDriver = '/usr/share/java/postgresql.jar';
const sparkPrefix = (): string => join(cacheFolder(), 'pyspark');
const beside = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** The primary key makes them unique, so keys within 1 to `rows` have no gap. */
async function checkKeysInAnyOrder(db: pg.Client, rows: number): Promise<string> {
  const primaryKey = await db.query(
    "SELECT FROM pg_index WHERE indrelid = 'orders'::regclass AND indisprimary AND indisvalid",
  );
  if (!primaryKey.rowCount) throw new Error('The table has lost its primary key.');
  return checkOrders(db, { rows, key: `least(greatest(sk, 1), ${rows})` });
}

const pgloader: OptionalContender = {
  missing: () => (locate('pgloader')[0] ? undefined : 'pgloader: apt-get install pgloader'),
  entrant: ({ folder }, rows) => ({
    name: 'pgloader',
    note: 'one run. It commits batch by batch and promises no order, so the check takes keys 1 to N in any order.',
    slow: true,
    setUp: [createOrders(identityKey)],
    command: {
      program: locate('pgloader')[0],
      args: ['--on-error-stop', beside('orders.load')],
      env: { SOURCE_FOLDER: folder },
    },
    check: (db) => checkKeysInAnyOrder(db, rows),
  }),
};

const spark: OptionalContender = {
  missing() {
    if (!existsSync(join(sparkPrefix(), 'bin/pyspark'))) {
      return `pyspark: micromamba create --prefix ${sparkPrefix()} --channel conda-forge pyspark`;
    }
    if (!locate('java')[0]) return 'Java 17 or later: apt-get install default-jre-headless';
    if (!existsSync(jdbcDriver)) return `${jdbcDriver}: apt-get install libpostgresql-jdbc-java`;
    return undefined;
  },
  entrant: ({ folder }, rows) => ({
    name: 'Spark',
    note: 'one run of PySpark. It commits each partition and orders files by size, so the check takes keys 1 to N in any order.',
    slow: true,
    setUp: [createOrders()],
    command: {
      program: join(sparkPrefix(), 'bin/python'),
      args: [beside('zip_with_index.py'), folder, jdbcDriver],
      env: { PYSPARK_PYTHON: join(sparkPrefix(), 'bin/python'), SPARK_LOCAL_IP: '127.0.0.1' },
    },
    check: (db) => checkKeysInAnyOrder(db, rows),
  }),
};

export const optionalContenders: Record<string, OptionalContender> = { pgloader, spark };
