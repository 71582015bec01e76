import { expect, onTestFinished, test, vi } from 'vitest';
import { openDatabase } from '../../warehouse/database.js';
import { withWalWriterAwake } from '../../warehouse/wal-writer.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();

test('slow work is accompanied by commits on a spare connection', async () => {
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  const wakers = `select count(*)::int from pg_stat_activity
    where datname = current_database() and query = 'select pg_current_xact_id()'`;
  const work = () => expect.poll(() => loader.db.value(wakers), { timeout: 10_000 }).toBe(1);
  await db.transaction((tx) => withWalWriterAwake(tx, work));
});

test('a pool without a spare connection is not asked for one', async () => {
  const db = openDatabase(loader.db.url, { maxConnections: 1 });
  onTestFinished(() => db.close());
  await db.transaction(async (tx) => {
    const asked = vi.spyOn(tx.pool, 'query');
    await withWalWriterAwake(tx, () => tx.execute('select pg_sleep(0.3)'));
    expect(asked).not.toHaveBeenCalled();
  });
});
