import pg from 'pg';
import { runPostgresTool } from '../support/dump.js';
import type { Rig } from './rig.js';

/**
 * Replaces tables by their own dump. Writers are shut out from before the dump until the restore
 * commits, since their rows would otherwise be lost through no fault of the loader's.
 */
export async function dumpAndRestore({ directUrl }: Rig, tables: string[]): Promise<void> {
  // A dump changes its session's settings, so it gets a connection that nobody else will use.
  const client = new pg.Client(directUrl).on('error', () => {});
  await client.connect();
  try {
    const [{ server_version }] = (await client.query('show server_version')).rows;
    await client.query(`begin; set local lock_timeout = '3s'; lock ${tables} in exclusive mode`);
    const { rows: partitions } = await client.query(
      'select inhrelid::regclass::text as name from pg_inherits where inhparent = any($1::regclass[])',
      [tables],
    );
    const flags = [
      '--clean',
      '--inserts',
      '--lock-wait-timeout=3000',
      ...[...tables, ...partitions.map(({ name }) => name)].map((name) => `--table=${name}`),
    ];
    const dump = await runPostgresTool(server_version, 'pg_dump', [...flags, directUrl]);
    await client.query(dump.replace(/^\\(un)?restrict .*$/gm, ''));
    await client.query('commit');
  } finally {
    await client.end();
  }
}
