import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../warehouse/database.js';
import { checkMayDelete, checkMayRead } from '../../warehouse/target/check-privileges.js';
import { describeTable } from '../../warehouse/target/describe-table.js';
import { createDatabase } from '../support/database.js';

test('a table that is dropped while a load plans is not taken for a missing privilege', async () => {
  const db = await createDatabase();
  const warehouse = openDatabase(db.url);
  onTestFinished(() => warehouse.close().then(db.drop));
  await db.query('create table t (sk bigint)');
  const shape = await describeTable(warehouse, { schema: 'public', name: 't' });
  await db.query('drop table t');
  await expect(checkMayDelete(warehouse, shape)).resolves.toBeUndefined();
  await expect(checkMayRead(warehouse, shape, 'look')).resolves.toBeUndefined();
});
