import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { traceKey } from '../../steps/audit/trace.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { readRejects } from '../../warehouse/ledger/rejects.js';
import { cliProject } from '../support/cli-project.js';
import { resultOf, useSteps } from '../support/steps.js';
import { heldAt } from './faults/races.js';

const loader = useSteps();
const table = 'create table t (sk int primary key, tree varchar(4) not null, qty int, at inet)';
const mixed = [
  'tree,qty,at',
  'ash,1,',
  'e\0lm,2,',
  'oak,six,',
  'fir,4,10.0.0.1',
  'yew,5,nowhere',
  'willow,6,',
  ',7,',
  'box,8,,extra',
  'pine,9,',
  '',
].join('\n');

function ledger() {
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  return db;
}

test.each([undefined, 40])('each kind of bad row is set aside (%s)', async (partitionBytes) => {
  await loader.db.query(table);
  const file = loader.write('a.csv', mixed);
  const result = await loader.load({ source: file, table: 't', maxRejects: 6, partitionBytes });
  expect(result).toMatchObject({ lastKey: '3', rows: { read: 9, inserted: 3, rejected: 6 } });
  expect(await loader.db.rows('select sk, tree from t order by sk')).toEqual([
    [1, 'ash'],
    [2, 'fir'],
    [3, 'pine'],
  ]);

  const db = ledger();
  const rejects = await readRejects(db, result.loadId, { limit: 10 });
  expect(rejects.map(({ line, column, raw }) => [line, column, raw])).toEqual([
    [3, 'tree', 'e\0lm,2,'],
    [4, 'qty', 'oak,six,'],
    [6, 'at', 'yew,5,nowhere'],
    [7, 'tree', 'willow,6,'],
    [8, 'tree', ',7,'],
    [9, null, 'box,8,,extra'],
  ]);
  const origins = await Promise.all([1n, 2n, 3n].map((key) => traceKey(db, { table: 't' }, key)));
  expect(origins.map(({ row }) => row)).toEqual([1, 4, 9]);
  expect(await verifyTable(db, { table: 't' })).toMatchObject({ ok: true, gaps: [] });
});

test('the limit holds for the whole load, when no partition passes it alone', async () => {
  await loader.db.query(table);
  for (const name of 'ab') loader.write(`${name}.csv`, `tree,qty\n${name},1\n${name},x\n`);
  const spec = { source: '*.csv', table: 't', maxRejects: '49%', partitionBytes: 17 };
  const { handle, gate } = await heldAt(loader, spec, 'stage.beforeReceipt');
  await loader.probes.waitFor('stage.committed');
  gate.release();
  await expect(resultOf(handle)).rejects.toThrow('TOO_MANY_REJECTS');
  expect(await loader.load({ ...spec, maxRejects: '50%' })).toMatchObject({
    firstKey: '1',
    lastKey: '2',
  });
});

test('many rejects are all kept, and once only when staging is lost', async () => {
  await loader.db.query(table);
  const source = loader.write('a.csv', `tree,qty\n${'ash,1\nelm,x\n'.repeat(30_000)}`);
  const spec = { source, table: 't', maxRejects: '100%' };
  const { handle, gate, loadId } = await heldAt(loader, spec, 'stage.committed');
  await loader.db.query(`truncate gapfree.${(await loader.db.stagingTables())[0]}`);
  gate.release();
  expect(await resultOf(handle)).toMatchObject({ lastKey: '30000' });
  const sql = 'select count(*), count(distinct ordinal) from gapfree.rejects where load_id = $1';
  expect(await loader.db.rows(sql, [loadId])).toEqual([['30000', '30000']]);
});

test('a dry run reports a load that would fail, and leaves no trace in the table', async () => {
  await loader.db.query(`${table}; insert into t values (40, 'old')`);
  const spec = { source: loader.write('a.csv', mixed), table: 't', idempotencyKey: 'dry' };
  const { preview, ...result } = await loader.load({ ...spec, dryRun: true });
  expect(result).toMatchObject({ status: 'dry-run', firstKey: '41', lastKey: '43' });
  expect(preview.firstRows[0]).toEqual({ sk: '41', tree: 'ash', qty: '1', at: null });
  expect(preview.rejects).toHaveLength(6);
  expect(preview.wouldFail).toMatchObject({ code: 'BAD_ROW', line: 3 });
  expect(await loader.db.stagingTables()).toEqual([]);
  expect(await loader.load({ ...spec, maxRejects: 6 })).toMatchObject({
    firstKey: '41',
    warnings: [],
  });
});

test("a dry run's types can be pasted, and an export can be corrected and loaded", async () => {
  const { cwd, db, run } = await cliProject();
  const at = (name) => join(cwd, name);
  writeFileSync(at('a.csv'), `Memo Text,qty\nok,1\n=1+1,x\n'@a,y\n-5,3,3\n`);
  const dry = await run(['load', 'a.csv', '--table', 't', '--dry-run']);
  expect(dry.code).toBe(1);
  expect((await db.query(`select to_regclass('t') as t`)).rows).toEqual([{ t: null }]);
  const { columns } = parse(/^columns:(\n .*)+/m.exec(dry.stdout)[0]);
  expect(columns).toEqual({ memo_text: { type: 'text' }, qty: { type: 'text' } });

  columns.qty.type = 'int';
  writeFileSync(at('s.json'), JSON.stringify({ source: 'a.csv', table: 't', columns }));
  const { json } = await run(['load', '--spec', 's.json', '--max-rejects', '3', '--json']);
  await run(['rejects', json.loadId, '--csv', 'r.csv']);
  const exported = readFileSync(at('r.csv'), 'utf8');
  expect(exported).toContain(`,"'=1+1",x\n`);
  writeFileSync(at('r.csv'), exported.replace(/,[xy]$|,3,3$/gm, ',2'));
  await run(['load', 'r.csv', '--table', 't']);
  const { rows } = await db.query('select memo_text from t order by sk');
  expect(rows.map((row) => row.memo_text)).toEqual(['ok', '=1+1', "'@a", '-5']);
});
