import { afterEach, expect, test } from 'vitest';
import { numberedCsv } from '../support/audit.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const { write, load, failure } = loader;

afterEach(async () => {
  expect(await loader.db.stagingTables()).toEqual([]);
  expect(await loader.db.rows("select id from gapfree.loads where state = 'open'")).toEqual([]);
});

test('no matching file fails, unless that is allowed', async () => {
  const spec = { source: '*.csv', table: 't' };
  const error = await failure(spec);
  expect(error.code).toBe('NO_FILES');
  expect(error.message).toMatch(/"\*\.csv".*Nothing was published to t.*allowEmpty/s);
  expect((await load({ ...spec, allowEmpty: true })).status).toBe('no-op');
});

test.each([
  [undefined, 'it is required'],
  ['a.csv', 'it must be an object'],
  [{ source: 'a.csv' }, 'table is required'],
  [{ source: 'a.csv', tabel: 't', table: 't' }, 'unknown field "tabel". Did you mean "table"?'],
  [{ source: { files: 'a.csv', nope: 1 }, table: 't' }, 'unknown field "nope" in source'],
  [{ source: 'a.csv', table: 't', parallelism: 0 }, 'parallelism must be at least 1'],
  [{ source: 'a.csv', table: 't', connection: 'postgres://u:hunter2@h/d' }, 'not a URL'],
])('the spec %j is refused', async (spec, words) => {
  const error = await failure(spec);
  expect([error.code, error.message]).toEqual(['INVALID_SPEC', expect.stringContaining(words)]);
  expect(error.message).not.toContain('hunter2');
});

test('a connection that the worker lacks is named', async () => {
  const error = await failure({ source: 'a.csv', table: 't', connection: 'other' });
  expect(error).toMatchObject({ code: 'UNKNOWN_CONNECTION' });
  expect(error.message).toContain('GAPFREE_CONNECTION_OTHER');
});

// 7,000 records take 8,000 lines after the header.
const late = { text: numberedCsv('a', 7000), line: 8002 };

test.each([undefined, 20_000])(
  'a ragged row has its true line at %s bytes a partition',
  async (partitionBytes) => {
    const file = write('a.csv', `${late.text}a,1\na,2,fine\n`);
    const error = await failure({ source: file, table: 't', partitionBytes });
    expect(error).toMatchObject({ code: 'BAD_ROW', file, line: late.line });
    expect(await loader.db.exists('t')).toBe(false);
  },
);

test('a value that does not fit says what, where and what became of the load', async () => {
  await loader.db.query(
    'create table t (sk serial primary key, batch text, n numeric(10,2), memo text)',
  );
  const file = write('a.csv', `${late.text}a,1.005,x\n`);
  const error = await failure({ source: file, table: 't', partitionBytes: 20_000 });
  expect(error).toMatchObject({
    code: 'BAD_VALUE',
    file,
    line: late.line,
    column: 'n',
    value: '1.005',
  });
  expect(error.message).toContain(
    `${file}, line ${late.line}, column "n":\n"1.005" is not a valid numeric(10,2)`,
  );
  expect(error.message).toContain('Nothing was published to public.t, and no key was used.');
  expect(await loader.db.value("insert into t (batch) values ('next') returning sk")).toBe(1);
});

test('a value that only PostgreSQL can judge is placed in its file too', async () => {
  await loader.db.query('create table t (sk int, memo text, host inet)');
  write('a.csv', 'memo,host\nx,10.0.0.1\n');
  const file = write('b.csv', 'memo,host\n"two\nlines",10.0.0.2\ny,nowhere\n');
  const error = await failure({ source: '.', table: 't' });
  expect(error).toMatchObject({ code: 'BAD_VALUE', file, line: 4, column: 'host' });
  expect(error.message).toContain('nowhere');
});

test('a row that breaks a unique constraint publishes nothing', async () => {
  await loader.db.query('create table t (sk int, code text unique)');
  const error = await failure({ source: write('a.csv', 'code\nx\ny\nx\n'), table: 't' });
  expect([error.code, error.message]).toEqual([
    'CONSTRAINT_VIOLATION',
    expect.stringContaining('(x)'),
  ]);
  expect(await loader.db.rows('table t')).toEqual([]);
});

test('rows too wide for PostgreSQL are explained', async () => {
  const row = (cell) => Array.from({ length: 1200 }, (_, at) => cell(at)).join(',');
  const source = write('a.csv', `${row((at) => `c${at}`)}\n${row(String)}\n`);
  const error = await failure({ source, table: 't' });
  expect([error.code, error.message]).toEqual(['LIMIT_EXCEEDED', expect.stringContaining('8 kB')]);
});
