import { renameSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { whereNow } from '../../sources/disk/disk.js';
import { traceKey } from '../../steps/audit/trace.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { digestFile } from '../../steps/input/digest-file.js';
import { openDatabase } from '../../warehouse/database.js';
import { numberedCsv } from '../support/audit.js';
import { resultOf, useSteps } from '../support/steps.js';
import { zstdFrame } from '../support/zstd.js';

vi.mock('../../steps/input/digest-file.js', { spy: true });
vi.mock('../../sources/disk/disk.js', { spy: true });

const access = { kind: 'roots', roots: [] };
const loader = useSteps({ access });
const { load, failure, probes, folder } = loader;
const spec = { source: '.', table: 't' };
const [one, two] = ['n\n1\n', 'n\n2\n'];
const time = 1_700_000_000.25;

let opened: ReturnType<typeof openDatabase>;
const ledger = () => (opened ??= openDatabase(loader.db.url, { maxConnections: 1 }));
afterAll(() => opened?.close());
beforeEach(() => {
  access.roots = [folder];
});

const at = (name) => join(folder, name);
const move = (from, to) => renameSync(at(from), at(to));
const put = (name, content, modified = time) =>
  utimesSync(loader.write(name, content), modified, modified);
function convert(from, to, content, modified = time) {
  put(to, content, modified);
  rmSync(at(from));
}
const values = async () => (await loader.db.rows('select n::int from t order by sk')).flat();
const filesOf = async (given = spec) => (await load(given)).files;
const allKnown = { loaded: 0, skipped: 1 };

test('a renamed folder gives only its new files, and the next load reads no known one', async () => {
  put('drop/a.csv', one);
  put('drop/b.csv', one);
  await load(spec);
  move('drop', 'in');
  put('in/c.csv', two);
  expect(await load(spec)).toMatchObject({ files: { loaded: 1, skipped: 2 }, warnings: [] });

  put('in/d.csv', 'n\n3\n');
  vi.clearAllMocks();
  expect(await filesOf()).toEqual({ loaded: 1, skipped: 3 });
  expect(digestFile).not.toHaveBeenCalled();
  expect(vi.mocked(whereNow).mock.calls.flatMap(([files]) => files)).toEqual([]);
  expect(await values()).toEqual([1, 1, 2, 3]);
});

test('a file stays the same through gzip, zstd and unpacking, with its time cut to the second', async () => {
  const text = numberedCsv('a', 40_000);
  put('a.csv', text);
  expect(statSync(at('a.csv')).size).toBeGreaterThan(256 * 1024);
  await load({ ...spec, partitionBytes: 200_000 });
  convert('a.csv', 'a.csv.gz', gzipSync(text));
  expect(await filesOf()).toEqual(allKnown);
  put('a.csv.gz', gzipSync(text, { level: 1 }));
  expect(await filesOf()).toEqual(allKnown);
  convert('a.csv.gz', 'a.csv.zst', zstdFrame(text), Math.floor(time));
  expect(await filesOf()).toEqual(allKnown);
  convert('a.csv.zst', 'b.csv', text, Math.floor(time));
  expect(await filesOf()).toEqual(allKnown);
});

test.each([gzipSync, zstdFrame])(
  'a file that was loaded packed is known unpacked',
  async (pack) => {
    put('packed', pack(one));
    await load(spec);
    convert('packed', 'a.csv', one);
    expect(await filesOf()).toEqual(allKnown);
  },
);

test.each([
  ['another time in the same second', () => convert('a.csv', 'b.csv', one, time + 0.5), [1, 1]],
  ['other content', () => convert('a.csv', 'b.csv', two), [1, 2]],
  ['an old path that is still there', () => put('b.csv', one), [1, 1]],
])('a file with %s is new', async (_, change, expected) => {
  put('a.csv', one);
  await load(spec);
  change();
  await load({ ...spec, source: 'b.csv' });
  expect(await values()).toEqual(expected);
});

test('of two heirs, the one that kept the name is the file, and the other a copy', async () => {
  put('a.csv', one);
  await load(spec);
  convert('a.csv', 'new/a.csv', one);
  put('new/0.csv', one);
  expect(await load(spec)).toMatchObject({
    files: { loaded: 1, skipped: 1 },
    warnings: [expect.stringContaining(`${at('new/0.csv')} (as ${at('new/a.csv')})`)],
  });
});

test('a folder that left a link behind has moved, but one outside the roots is not known to have', async () => {
  put('a/x.csv', one);
  await load(spec);
  move('a', 'b');
  symlinkSync(at('b'), at('a'));
  expect(await filesOf({ ...spec, source: 'a' })).toEqual(allKnown);
  move('b', 'c');
  access.roots = [at('c')];
  expect(await filesOf()).toEqual({ loaded: 1, skipped: 0 });
});

test('files that the first release remembered are known after a move, or unpacking', async () => {
  for (const name of ['a', 'b', 'c']) put(`${name}.csv.gz`, gzipSync(`n,s\n1,${name}\n`));
  await load(spec);
  await loader.db.query('update gapfree.files set unpacked_digest = null');
  move('a.csv.gz', 'z.csv.gz');
  convert('b.csv.gz', 'b.csv', 'n,s\n1,b\n');
  convert('c.csv.gz', 'c.csv', 'n,s\n2,c\n3,c\n');
  expect(await load(spec)).toMatchObject({
    files: { loaded: 1, skipped: 2 },
    warnings: [expect.stringContaining(`${at('b.csv')} (as ${at('b.csv.gz')})`)],
  });
});

test('a dry run sees a move and a touch, and records neither', async () => {
  put('a.csv', one);
  put('b.csv', two);
  await load(spec);
  move('a.csv', 'c.csv');
  put('b.csv', two, time + 9);
  const memory = () => loader.db.query('table gapfree.files order by load_id, position');
  const before = await memory();
  expect(await filesOf({ ...spec, dryRun: true })).toEqual({ loaded: 0, skipped: 2 });
  expect(await memory()).toEqual(before);
});

test('trace, undo and onChangedFile follow a file, and its old path is free', async () => {
  put('a.csv', one);
  const { loadId } = await load(spec);
  move('a.csv', 'b.csv');
  await load(spec);
  expect(await traceKey(ledger(), { table: 't' }, 1n)).toMatchObject({
    file: at('b.csv'),
    loadedAs: at('a.csv'),
  });
  expect(await undoLoad(ledger(), loadId)).toMatchObject({ rowsRemoved: 1, filesForgotten: 1 });
  await load(spec);
  put('b.csv', two);
  await load({ ...spec, onChangedFile: 'append' });

  move('b.csv', 'c.csv');
  await load(spec);
  put('b.csv', 'n\n3\n');
  put('c.csv', 'n\n4\n');
  expect(await failure(spec)).toMatchObject({ code: 'FILE_CHANGED', file: at('c.csv') });
  expect((await load({ ...spec, onChangedFile: 'replace' })).rowsRemoved).toBe(2);
  expect(await values()).toEqual([3, 4]);
});

describe('rival loads', () => {
  async function held(given) {
    const gate = probes.holdOnce('publish.beforeLock');
    const handle = await loader.start(given);
    await gate.reached;
    return () => {
      gate.release();
      return resultOf(handle);
    };
  }
  beforeEach(() => loader.db.query('create table t (sk int, n int)').then(() => {}));

  test.each(['old', 'new'])(
    'take a file once, if its %s name is published first',
    async (first) => {
      put('a.csv', one);
      const underOld = await held(spec);
      convert('a.csv', 'a.csv.gz', gzipSync(one));
      const underNew = await held(spec);
      for (const finish of first === 'old' ? [underOld, underNew] : [underNew, underOld])
        await finish();
      expect(await values()).toEqual([1]);
    },
  );

  test.each([
    ['load', [1, 1]],
    ['skip', [1]],
  ])('with a copy each obey onSameContent: %s', async (onSameContent, expected) => {
    put('a.csv', one);
    put('b.csv', one);
    const finish = await held({ ...spec, source: 'a.csv', onSameContent });
    await load({ ...spec, source: 'b.csv' });
    await finish();
    expect(await values()).toEqual(expected);
  });
});

test('onSameContent skips or refuses copies, packed or in one load, but not files without rows', async () => {
  const [skip, fail] = ['skip', 'fail'].map((onSameContent) => ({ ...spec, onSameContent }));
  put('a.csv', one);
  put('b.csv', one);
  for (const name of ['none-1.csv', 'none-2.csv']) put(name, 'n\n');
  expect(await failure(fail)).toMatchObject({ code: 'DUPLICATE_FILE', file: at('b.csv') });
  expect(await load(skip)).toMatchObject({
    files: { loaded: 3, skipped: 1 },
    warnings: [expect.stringContaining(`${at('b.csv')} (as ${at('a.csv')})`)],
  });
  convert('b.csv', 'c.csv.gz', gzipSync(one));
  expect(await failure(fail)).toMatchObject({ code: 'DUPLICATE_FILE', file: at('c.csv.gz') });
  expect((await load(skip)).status).toBe('no-op');
  expect((await load(spec)).warnings).toEqual([expect.stringContaining('same content')]);
  expect(await values()).toEqual([1, 1]);
});
