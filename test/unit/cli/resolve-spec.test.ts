import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, onTestFinished, test } from 'vitest';
import { columnFlags } from '../../../cli/load/column-flags.js';
import { expectFlags } from '../../../cli/load/expect-flags.js';
import { privatePlaces } from '../../../cli/load/private-queue.js';
import { resolveSpec } from '../../../cli/load/resolve-spec.js';
import { readSpecFile } from '../../../cli/load/spec-file.js';
import { byteSize } from '../../../cli/options.js';

async function specFile(text: string) {
  const folder = await mkdtemp(join(tmpdir(), 'gapfree-[spec]-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, 'spec.yaml'), text);
  return readSpecFile(join(folder, 'spec.yaml'));
}

test('flags override the file field by field', async () => {
  const file = await specFile('{source: [a, {files: b}], table: t, key: id, reload: true}');
  const { spec } = resolveSpec([], { reload: false, keyStart: '10', format: 'csv' }, file);
  expect(spec).toEqual({
    source: [
      { files: 'a', format: 'csv' },
      { files: 'b', format: 'csv' },
    ],
    table: 't',
    key: { column: 'id', start: '10' },
    reload: false,
  });
});

test('sources start from where they were written, and keep the read options', async () => {
  const file = await specFile('{source: {files: a, format: csv}, table: t}');
  expect(resolveSpec([], {}, file).cwd).toBe(file.folder);
  expect(resolveSpec(['b'], {}, file)).toMatchObject({
    cwd: process.cwd(),
    spec: { source: { files: ['b'], format: 'csv' } },
  });
});

test.each([
  'source: a\ntable: t\nparallelism: 2\nkey:\n  start: 9007199254740993',
  '{\n\t"source": "a", "table": "t",\n\t"parallelism": 2, "key": {"start": 9007199254740993}\n}',
])('a big integer keeps its digits in %j', async (text) => {
  const { parsed } = resolveSpec([], {}, await specFile(text));
  expect([parsed.key.start, parsed.parallelism]).toEqual(['9007199254740993', 2]);
});

test.each([
  ['table: a\ntable: b', /line 2/],
  ['table: t\nsource: *.csv', /needs quotes/],
  ['', /must be an object/],
  ['source: a\ntable: t\nrelaod: true', /Did you mean "reload"/],
])('the spec %j is refused', async (text, message) => {
  const resolving = specFile(text).then((file) => resolveSpec([], {}, file));
  await expect(resolving).rejects.toMatchObject({
    code: 'INVALID_SPEC',
    message: expect.stringMatching(message),
  });
});

test('more file names than a payload holds are refused', () => {
  const names = Array.from({ length: 60_000 }, (_, i) => `data/articles-${i}.csv`);
  expect(() => resolveSpec(names, { table: 't' })).toThrow(/quote the glob/);
});

test('a load is known by its spec, folder and database, but not by the password', () => {
  const resolved = resolveSpec(['a'], { table: 't' });
  const url = 'postgres://me:one@db/x';
  const privateQueue = (spec, database) => privatePlaces([spec], [database])[0];
  const place = privateQueue(resolved, url);
  expect(privateQueue(resolved, 'postgres://me:two@db/x')).toEqual(place);
  for (const other of [
    privateQueue(resolved, 'postgres://me:one@db/y'),
    privateQueue({ ...resolved, cwd: '/elsewhere' }, url),
    privateQueue(resolveSpec(['b'], { table: 't' }), url),
  ]) {
    expect(other.workflowId).not.toBe(place.workflowId);
    expect(other.taskQueue).not.toBe(place.taskQueue);
  }
});

test('each field of partitionBy has its flag', async () => {
  const file = await specFile('{source: a, table: t, partitionBy: {column: day, per: month}}');
  const given = (flags) => resolveSpec([], flags, file).parsed.partitionBy;
  expect(given({ partitionPer: 'year' })).toEqual({ column: 'day', per: 'year' });
  expect(given({ partitionBy: 'sold' })).toEqual({ column: 'sold', per: 'month' });
});

test('sizes take units', () => {
  expect(['7', '64k', '16MB', '1.5 GiB'].map(byteSize)).toEqual([7, 65536, 2 ** 24, 1.5 * 2 ** 30]);
  for (const text of ['0', '-1', 'MB', '16XB']) expect(() => byteSize(text)).toThrow();
});

test("named files replace a spec's rows, and --min-age applies to them", async () => {
  const file = await specFile('{source: {rows: [{a: 1}]}, table: t}');
  const { spec } = resolveSpec(['drop'], { minAge: '5m' }, file);
  expect(spec).toEqual({ source: { files: 'drop', minAge: '5m' }, table: 't' });
});

test("cursor flags are laid over the source's cursor, and files have none", async () => {
  const file = await specFile('{source: {connection: shop, table: o, cursor: id}, table: t}');
  expect(resolveSpec([], { lookBack: 5, cursorName: 'eu' }, file).spec).toEqual({
    source: { connection: 'shop', table: 'o', cursor: { column: 'id', lookBack: 5, name: 'eu' } },
    table: 't',
  });
  expect(() => resolveSpec(['a.csv'], { table: 't', cursor: 'id' })).toThrow('Only a query');
});

test('flags give columns and tests beside those of the file', async () => {
  const file = await specFile(
    '{source: a, table: t, columns: {d: {from: x, type: date}}, where: {n: 1}}',
  );
  const command = new Command();
  for (const flag of columnFlags()) command.addOption(flag);
  const words = '--value a=5 --value b=007 --from-path d=s_{}.csv --where k=x --where k=y';
  const { spec } = resolveSpec([], command.parse(words.split(' '), { from: 'user' }).opts(), file);
  expect(spec).toEqual({
    source: 'a',
    table: 't',
    columns: { a: { value: 5 }, b: { value: '007' }, d: { fromPath: 's_{}.csv', type: 'date' } },
    where: { n: 1, k: ['x', 'y'] },
  });
});

test('flags give expectations beside those of the file', async () => {
  const file = await specFile('{source: a, table: t, expect: {rows: 1, sums: {a: 1}}}');
  const command = new Command();
  for (const flag of expectFlags()) command.addOption(flag);
  const words = '--expect-files 0 --expect-rows 5.. --expect-sum b=0.10 --expect-unique id';
  const { spec } = resolveSpec([], command.parse(words.split(' '), { from: 'user' }).opts(), file);
  expect(spec.expect).toEqual({
    files: 0,
    rows: { min: 5 },
    sums: { a: 1, b: '0.10' },
    unique: ['id'],
  });
});
