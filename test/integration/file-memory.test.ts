import { utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { audit, numberedCsv } from '../support/audit.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const { write, load, failure } = loader;
const spec = { source: '.', table: 't' };

test('the same folder twice is a no-op that names --reload', async () => {
  const file = write('a.csv', 'n\n1\n2\n');
  await load(spec);
  expect(await load(spec)).toMatchObject({
    status: 'no-op',
    firstKey: null,
    files: { loaded: 0, skipped: 1 },
    warnings: [expect.stringContaining('--reload')],
  });
  expect((await load({ ...spec, reload: true })).firstKey).toBe('3');
  await audit(loader.db, 't', [file, file]);
});

test('an older new file is loaded, and a touched one is not, however it was partitioned', async () => {
  const b = write('b.csv', numberedCsv('b', 40_000));
  await load({ ...spec, partitionBytes: 100_000 });
  const a = write('a.csv', numberedCsv('a', 2));
  const now = Date.now() / 1000;
  utimesSync(a, now - 365 * 86_400, now - 365 * 86_400);
  utimesSync(b, now + 5, now + 5);
  expect((await load(spec)).files).toEqual({ loaded: 1, skipped: 1 });
  await audit(loader.db, 't', [b, a]);
});

test('a changed file fails, is skipped or is appended, even with its old size and mtime', async () => {
  const rewrite = (text) => utimesSync(write('a.csv', text), 1e9, 1e9);
  rewrite('n\n1\n');
  await load(spec);
  rewrite('n\n2\n');
  expect(await failure(spec)).toMatchObject({
    code: 'FILE_CHANGED',
    file: `${loader.folder}/a.csv`,
  });
  expect((await load({ ...spec, onChangedFile: 'skip' })).status).toBe('no-op');
  expect((await load({ ...spec, onChangedFile: 'append' })).firstKey).toBe('2');
  expect((await load(spec)).status).toBe('no-op');
});

test('a file that had no rows may be filled later', async () => {
  write('a.csv', '');
  expect((await load(spec)).status).toBe('no-op');
  expect(await loader.db.exists('t')).toBe(false);
  write('a.csv', 'n\n');
  expect(await load(spec)).toMatchObject({ status: 'published', firstKey: null });
  write('a.csv', 'n\n1\n');
  expect((await load(spec)).firstKey).toBe('1');
});

test('known content under a new name is loaded with a warning', async () => {
  write('a.csv', 'n\n1\n');
  await load(spec);
  write('copy.csv', 'n\n1\n');
  expect(await load(spec)).toMatchObject({
    firstKey: '2',
    warnings: [expect.stringContaining('same content')],
  });
});

test('memory survives emptying and renaming a table, but not dropping it', async () => {
  write('a.csv', 'n\n1\n');
  await load(spec);
  await loader.db.query('truncate t; alter table t rename to renamed');
  const renamed = { ...spec, table: 'renamed' };
  expect((await load(renamed)).warnings).toEqual([expect.stringMatching(/empty now.*--reload/)]);
  await loader.db.query('drop table renamed; create table renamed (sk int, n int)');
  expect((await load(renamed)).firstKey).toBe('1');
});

test("after a restore, a table that has a dropped table's oid does not get its memory", async () => {
  write('a.csv', 'n\n1\n');
  await load(spec);
  await loader.db.query(`create table heir (sk int, n int);
    update gapfree.targets set relation = 'heir'::regclass, home = 'elsewhere'
    where relation = 't'::regclass`);
  expect((await load({ ...spec, table: 'heir' })).firstKey).toBe('1');
});

test('a failed load remembers nothing', async () => {
  await loader.db.query('create table t (sk int, n int constraint small check (n < 5))');
  write('a.csv', 'n\n1\n9\n');
  expect((await failure(spec)).code).toBe('CONSTRAINT_VIOLATION');
  await loader.db.query('alter table t drop constraint small');
  expect(await load(spec)).toMatchObject({ firstKey: '1', lastKey: '2' });
});
