import { expect, onTestFinished, test } from 'vitest';
import { migrations } from '../../migrations/index.js';
import { openDatabase } from '../../warehouse/database.js';
import { ensureLedger } from '../../warehouse/migrate.js';
import { createDatabase } from '../support/database.js';

async function pools(count) {
  const db = await createDatabase();
  const opened = Array.from({ length: count }, () => openDatabase(db.url));
  onTestFinished(() => Promise.all(opened.map((pool) => pool.close())).then(db.drop));
  return { db, opened };
}

test('several first migrations at once apply each migration once', async () => {
  const { opened } = await pools(6);
  const outcomes = await Promise.all(opened.map(ensureLedger));
  expect(outcomes.flatMap(({ applied }) => applied)).toEqual(migrations.map(({ name }) => name));
});

test('a ledger from a newer release is refused by name', async () => {
  const { db, opened } = await pools(1);
  await ensureLedger(opened[0]);
  await db.query("insert into gapfree.migrations (name) values ('999-future')");
  await expect(ensureLedger(opened[0])).rejects.toMatchObject({ code: 'LEDGER_VERSION' });
});
