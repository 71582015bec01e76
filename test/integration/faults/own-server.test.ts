import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { postgres } from '../../../stack/postgres.js';
import { stopServer } from '../../../stack/server.js';
import { startStack } from '../../../stack/stack.js';
import { openDatabase } from '../../../warehouse/database.js';
import { lockTable } from '../../../warehouse/target/lock-table.js';
import { connect } from '../../support/database.js';
import { temporaryHome } from '../../support/stack-home.js';

test('autovacuum gives way to a load, and a standby is worth waiting for', async () => {
  const { home, remove } = temporaryHome();
  onTestFinished(remove);
  const start = () => startStack({ home, postgres: true, temporal: false, ports: 'free' });
  const { databaseUrl } = await start();
  const admin = await connect(databaseUrl);
  await admin.query('alter system set autovacuum_naptime = 1');
  await admin.query(`select pg_reload_conf();
    create table t with (autovacuum_vacuum_cost_delay = 100, autovacuum_vacuum_cost_limit = 1)
      as select generate_series(1, 100000) as sk`);
  await admin.end();
  const db = openDatabase(databaseUrl);
  onTestFinished(() => db.close());
  const vacuums = () => db.query(`select from pg_stat_progress_vacuum where relid = 't'::regclass`);
  await expect.poll(vacuums, { timeout: 30_000, interval: 200 }).toHaveLength(1);
  const shape = await db.transaction((tx) => lockTable(tx, { schema: 'public', name: 't' }));
  expect(shape.name).toBe('t');

  await stopServer(postgres, home, ['SIGINT']);
  const data = join(home, 'postgres', 'data');
  writeFileSync(join(data, 'standby.signal'), '');
  const standby = openDatabase((await start()).databaseUrl);
  onTestFinished(() => standby.close());
  await expect(standby.query('delete from t')).rejects.toMatchObject({
    code: 'DATABASE_UNAVAILABLE',
    cause: { code: '25006' },
  });
});
