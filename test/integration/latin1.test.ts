import { utimesSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { type Database, openDatabase } from '../../warehouse/database.js';
import { recentLoads } from '../../warehouse/ledger/find-loads.js';
import { readRejects } from '../../warehouse/ledger/rejects.js';
import { readTableStatus } from '../../warehouse/ledger/table-status.js';
import { packers } from '../support/archives.js';
import { urlOf } from '../support/database.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const connection = 'latin1';
let db: Database;

beforeAll(async () => {
  const name = `${loader.db.name}_latin1`;
  await loader.db.query(`create database ${name} template template0 encoding 'LATIN1' locale 'C'`);
  loader.connections.set(connection, urlOf(name));
  db = openDatabase(urlOf(name));
});

afterAll(async () => {
  await db.close();
  await loader.db.query(`drop database ${loader.db.name}_latin1 with (force)`);
});

test('rejects, previews and file names keep what the encoding lacks', async () => {
  await db.query('create table t (sk int primary key, tree text, qty int)');
  const file = loader.write('木.csv', 'tree,qty\nchêne,1\n桜😀,2\nelm,三\n');
  const other = loader.write('été.csv', 'tree,qty\nash,4\n');
  const spec = { connection, source: [file, other], table: 't', maxRejects: 2 };
  const raws = ['桜😀,2', 'elm,三'];
  const { preview } = await loader.load({ ...spec, dryRun: true });
  expect(preview.rejects.map(({ raw }) => raw)).toEqual(raws);

  const { loadId, rows } = await loader.load(spec);
  expect(rows).toMatchObject({ inserted: 2, rejected: 2 });
  expect(await readRejects(db, loadId, { limit: 5 })).toMatchObject(
    raws.map((raw) => ({ file, raw })),
  );
  const [{ sk }] = await db.query(`select sk from t where tree = 'chêne'`);
  expect(await traceKey(db, { table: 't' }, BigInt(sk))).toMatchObject({ file });
  // As the first release stored it.
  expect(await db.query('select from gapfree.files where path = $1', [other])).not.toEqual([]);

  utimesSync(file, 1, 1);
  expect((await loader.load(spec)).rows.inserted).toBe(0);
  loader.write('木.csv', 'tree,qty\nyew,5\n');
  await loader.load({ ...spec, onChangedFile: 'replace' });
  expect(await db.query('select tree from t order by tree')).toEqual([
    { tree: 'ash' },
    { tree: 'yew' },
  ]);
});

test('a load whose error the encoding cannot hold is abandoned with that error', async () => {
  await db.query('create table u (sk int primary key, qty int)');
  const source = loader.write('木.csv', 'qty\n三\n');
  const error = await loader.failure({ connection, source, table: 'u' });
  expect(error).toMatchObject({ code: 'BAD_VALUE', file: source });
  expect(await recentLoads(db, 1)).toMatchObject([
    { state: 'abandoned', error: { file: source, problem: expect.stringContaining('三') } },
  ]);

  await loader.failure({ connection, source, table: '木' });
  expect(await recentLoads(db, 1)).toMatchObject([{ state: 'abandoned', table: '木' }]);
  expect(await readTableStatus(db)).toContainEqual(
    expect.objectContaining({
      table: 'public.u',
      lastFailure: expect.objectContaining({ code: 'BAD_VALUE' }),
    }),
  );
});

test('the memory of such names follows them into an archive', async () => {
  const source = { files: 'drop', archiveTo: 'done' };
  for (const n of [1, 2]) {
    loader.write('drop/été.zip', await packers.zip({ '木.csv': `n\n${n}\n` }));
    loader.write('drop/桜.csv', `n\n${n}0\n`);
    const { files } = await loader.load({ connection, source, table: 'moved' });
    expect(files).toEqual({ loaded: 2, skipped: 0, archived: 2 });
  }
  expect((await traceKey(db, { table: 'moved' }, 3n)).file).toMatch(/done.été_0002.zip!.木.csv$/);
});
