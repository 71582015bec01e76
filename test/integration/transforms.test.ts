import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { openDatabase } from '../../warehouse/database.js';
import { cliProject } from '../support/cli-project.js';
import { useSteps } from '../support/steps.js';

const transforms = {};
const loader = useSteps({ transforms });
const people = 'Name,Age,Tags\nAda,36,a b c\nTom,7,\nEve,,d\nBo,50,e\n';

function specOf(transform, fields = {}, content = people) {
  transforms.it = transform;
  loader.write('in.csv', content);
  return { source: 'in.csv', table: 't', transform: { name: 'it' }, ...fields };
}
const table = () => loader.db.value(`select string_agg(t::text, ' ' order by sk) from t`);
const rejects = ({ loadId }) =>
  loader.db.value(
    'select json_agg(record order by ordinal) from gapfree.rejects where load_id = $1',
    [loadId],
  );

const reversed = {
  input: { age: 'integer' },
  columns: { name: 'text', tag: 'varchar(1)' },
  async *rows(rows, { reject }) {
    const held = [];
    for await (const row of rows) held.unshift(row);
    for (const row of held) {
      if (row.age === null) reject(row, 'No age.');
      else for (const tag of row.tags?.split(' ') ?? []) yield { ...row, tag };
    }
  },
};

test('held rows are changed, dropped, added and rejected, and keep their source', async () => {
  const fields = { maxRejects: 3, columns: { at: { origin: 'row' } } };
  const spec = specOf(reversed, fields, `${people}Al,old,f\nCy,20,long\n`);
  const rows = {
    read: 6,
    added: 2,
    inserted: 4,
    updated: 0,
    unchanged: 0,
    rejected: 3,
    dropped: 1,
  };
  const dry = await loader.load({ ...spec, dryRun: true });
  expect(dry).toMatchObject({ status: 'dry-run', rows, lastKey: '4' });
  expect(dry.preview.firstRows[0]).toMatchObject({ name: 'Bo', tag: 'e' });

  const result = await loader.load(spec);
  expect(result.rows).toEqual(rows);
  expect(await table()).toBe('(1,Bo,e,4) (2,Ada,a,1) (3,Ada,b,1) (4,Ada,c,1)');
  expect(await rejects(result)).toMatchObject([
    { line: 4, reason: 'No age.', raw: 'Eve,,d', fields: ['Eve', null, 'd'] },
    { line: 6, column: 'Age', raw: 'Al,old,f' },
    { line: 7, column: 'tag', raw: 'Cy,20,long' },
  ]);
});

test('keys stay gap-free where partitions grow, shrink and vanish', async () => {
  const copies = {
    input: { n: 'integer' },
    columns: { n: 'integer' },
    row: (row) => Array(row.n).fill(row),
  };
  const files = ['3\n2', '0\n0', '1\n0'].map((rows, at) =>
    loader.write(`${at}.csv`, `n\n${rows}\n`),
  );
  const result = await loader.load(specOf(copies, { source: files, partitionBytes: 6 }));
  expect(result).toMatchObject({ partitions: 3, lastKey: '6', rows: { added: 3, dropped: 3 } });
  expect(await table()).toBe('(1,3) (2,3) (3,3) (4,2) (5,2) (6,1)');
});

const swapped = {
  columns: { n: 'integer' },
  async *rows(rows) {
    const held = [];
    for await (const row of rows) held.unshift(row);
    yield* held;
  },
};
test.each([
  ['in order', { columns: { n: 'integer' }, row: (row) => row }, [1, 2, 3, 4, 5, 6]],
  ['swapped', swapped, [2, 1, 4, 3, 6, 5]],
])('rows that are published as they are staged, %s, are traced', async (_, transform, order) => {
  await loader.db.query('create table t (sk bigint primary key, n int)');
  const source = ['1\n2', '3\n4', '5\n6'].map((rows, at) =>
    loader.write(`${at}.csv`, `n\n${rows}\n`),
  );
  const last = loader.probes.holdOnce('stage.started', { partition: 2 });
  const loading = loader.load(specOf(transform, { source, partitionBytes: 6, parallelism: 1 }));
  await loader.probes.waitFor('publish.locked');
  last.release();
  await loading;
  expect(await table()).toBe(order.map((n, at) => `(${at + 1},${n})`).join(' '));
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  for (const [at, n] of order.entries()) {
    expect(await traceKey(db, { table: 't' }, BigInt(at + 1))).toMatchObject({
      file: expect.stringContaining(`${(n - 1) >> 1}.csv`),
      row: 2 - (n % 2),
    });
  }
});

test('values arrive read and whole, and leave as their columns store them', async () => {
  let seen: object;
  const transform = {
    input: { big: 'bigint', ok: 'boolean', gap: 'integer' },
    columns: {
      big: 'bigint',
      note: 'text',
      doc: 'jsonb',
      at: 'timestamptz',
      bin: 'bytea',
      n: 'numeric',
    },
    row(row) {
      seen = Object.fromEntries(Object.entries(row));
      return { ...row, doc: { a: [1] }, at: new Date(0), bin: Uint8Array.of(1, 255), n: 1e-7 };
    },
  };
  const content =
    'Big;OK;Gap;Unit Price;Day;Note\n9007199254740993;yes;NA;1.234,50;31.03.2024;"a\t\\N\nb"\n';
  await loader.load(specOf(transform, {}, content));
  const note = 'a\t\\N\nb';
  expect(seen).toEqual({
    big: 9007199254740993n,
    ok: true,
    gap: null,
    unit_price: '1234.50',
    day: '2024-03-31',
    note,
  });
  const stored = `select json_build_array(big::text, note, doc, at = 'epoch', bin, n::text) from t`;
  expect(await loader.db.value(stored)).toEqual([
    '9007199254740993',
    note,
    { a: [1] },
    true,
    '\\x01ff',
    '0.0000001',
  ]);
});

test('a value that PostgreSQL refuses rejects its source record', async () => {
  const transform = { ...reversed, columns: { tag: 'inet' } };
  const content = 'age,tags\n1,::1 ::2\n2,nowhere\n3,::3 ::4 ::5\n';
  const result = await loader.load(specOf(transform, { maxRejects: 1 }, content));
  expect(await rejects(result)).toMatchObject([{ line: 3, raw: '2,nowhere' }]);
  expect(await table()).toBe('(1,::3) (2,::4) (3,::5) (4,::1) (5,::2)');
});

test('an output that PostgreSQL would round is a bad value', async () => {
  const transform = { columns: { price: 'numeric(3,1)' }, row: () => ({ price: 1.25 }) };
  const failure = await loader.failure(specOf(transform));
  expect(failure).toMatchObject({ code: 'BAD_VALUE', line: 2, column: 'price', value: '1.25' });
});

const boom = () => {
  throw new Error('No luck at postgres://u:secret@h/db');
};
test.each([
  ['throws', { row: (row) => (row.name === 'Tom' ? boom() : row) }, 3, /on this row: No luck/],
  ['forgets a column', { row: () => ({}) }, 2, /without "name"/],
  ['forgets to await', { row: () => ({ name: Promise.resolve() }) }, 2, /a Promise/],
  ['cannot set up', { row: (row) => row, setUp: boom }, undefined, /in setUp/],
  ['cannot tear down', { row: (row) => row, tearDown: boom }, undefined, /in tearDown/],
  [
    'hides the source',
    {
      async *rows(rows) {
        for await (const { name } of rows) yield { name };
      },
    },
    2,
    /which source row/,
  ],
])('a transform that %s fails the load', async (_, parts, line, message) => {
  const failure = await loader.failure(specOf({ columns: { name: 'text' }, ...parts }));
  expect([failure.code, failure.line]).toEqual(['TRANSFORM_FAILED', line]);
  expect(failure.message).toMatch(message);
  expect(failure.message).not.toContain('secret');
});

test('an unknown name fails before anything is counted', async () => {
  const failure = await loader.failure(specOf(reversed, { transform: { name: 'toString' } }));
  expect(failure).toMatchObject({
    code: 'UNKNOWN_TRANSFORM',
    message: expect.stringContaining('It has "it"'),
  });
  expect(loader.probes.seen('plan.committed')).toEqual([]);
});

test("the manual's example runs from the command line, and can be traced", async () => {
  const { cwd, db, run } = await cliProject();
  const page = readFileSync(new URL('../../docs/transforms.md', import.meta.url), 'utf8');
  const code = [...page.matchAll(/```js\n(.*?)```/gs)].map(([, block]) => block);
  writeFileSync(join(cwd, 'transforms.mjs'), code.join('\n'));
  writeFileSync(join(cwd, 'people.csv'), people);
  const args = /^gapfree (load .*)/m.exec(page)[1].split(' ');
  expect((await run([...args, '--max-rejects', '1'])).stdout).toContain(
    'added 0 rows and dropped 1',
  );
  expect((await db.query('select * from adults order by sk')).rows).toEqual([
    { sk: '1', name: 'Ada', born: 1989 },
    { sk: '2', name: 'Bo', born: 1975 },
  ]);
  expect(JSON.parse((await run(['trace', 'adults', '2', '--json'])).stdout)).toMatchObject({
    row: 4,
  });
});
