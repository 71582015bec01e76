import {
  appendFileSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { join, relative } from 'node:path';
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { GapfreeError } from '../../core/errors.js';
import { freeName } from '../../steps/archiving/free-name.js';
import { traceKey } from '../../steps/audit/trace.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { openDatabase } from '../../warehouse/database.js';
import { packers } from '../support/archives.js';
import { resultOf, useSteps } from '../support/steps.js';

const access = { kind: 'roots', roots: [], archiveRoots: [] };
const loader = useSteps({ access });
const { load, failure, probes, folder, write } = loader;
const source = { files: 'drop', archiveTo: 'done' };
const spec = { source, table: 't', allowEmpty: true };
const [one, two, three] = ['n\n1\n', 'n\n2\n', 'n\n3\n'];

let opened: ReturnType<typeof openDatabase>;
const ledger = () => (opened ??= openDatabase(loader.db.url, { maxConnections: 1 }));
afterAll(() => opened?.close());
beforeEach(async () => {
  Object.assign(access, { roots: [folder], archiveRoots: [folder] });
  // Each test has the same paths, and the tables of earlier ones still remember them.
  if (await loader.db.exists('gapfree.files'))
    await loader.db.query('truncate gapfree.files, gapfree.departures');
});

const at = (name) => join(folder, name);
const values = async (table = 't') =>
  (await loader.db.rows(`select n::int from ${table} order by sk`)).flat();
const codesOf = ({ warningDetails }) => warningDetails.map(({ code }) => code);
/** As an upload does: the name gets another file. */
const deliver = (name, content) => renameSync(write(`${name}.part`, content), at(name));

function contents(top = folder) {
  const paths = readdirSync(top, { recursive: true }).map((name) => join(top, name));
  const files = paths.filter((path) => statSync(path).isFile());
  return Object.fromEntries(files.map((path) => [relative(top, path), readFileSync(path, 'utf8')]));
}

function otherFileSystem() {
  const other = mkdtempSync('/dev/shm/gapfree-test-');
  onTestFinished(() => rmSync(other, { recursive: true }));
  expect(statSync(other).dev).not.toBe(statSync(folder).dev);
  access.archiveRoots.push(other);
  return other;
}

/** Leaves a load stuck at that point for good, as if its worker had died and it were terminated. */
async function terminatedAt(point, given = spec) {
  const gate = probes.holdOnce(point);
  await loader.start(given);
  await gate.reached;
  // Or the end of the test would release it, into the next test's files.
  probes.gates.length = 0;
}

async function across(point, meanwhile, given = spec) {
  const gate = probes.holdOnce(point);
  const handle = await loader.start(given);
  await gate.reached;
  await meanwhile(gate, handle);
  gate.release();
  return resultOf(handle);
}

test('files move with their subfolders, and each day brings a new file of the same name', async () => {
  write('drop/a.csv', one);
  write('drop/sub/é.csv', two);
  expect(await load(spec)).toMatchObject({ files: { loaded: 2, archived: 2 }, warnings: [] });
  for (const content of [three, three]) {
    write('drop/a.csv', content);
    expect((await load(spec)).files).toEqual({ loaded: 1, skipped: 0, archived: 1 });
  }
  expect(contents()).toEqual({
    'done/a.csv': one,
    'done/a_0002.csv': three,
    'done/a_0003.csv': three,
    'done/sub/é.csv': two,
  });
  expect((await load({ source: 'done', table: 't' })).files).toEqual({ loaded: 0, skipped: 4 });
  expect(await values()).toEqual([1, 2, 3, 3]);
  expect(await traceKey(ledger(), { table: 't' }, 3n)).toMatchObject({
    file: at('done/a_0002.csv'),
    loadedAs: at('drop/a.csv'),
  });
});

test.each([
  ['drop/sub/a.csv', 'done', 'done/a.csv'],
  ['drop/*/*.csv', 'done', 'done/sub/a.csv'],
  ['./drop/sub/', 'x/../done/', 'done/a.csv'],
  ['drop', 'drop/done', 'drop/done/sub/a.csv'],
  ['drop/**/*.csv', 'drop/sub/done', 'drop/sub/done/sub/a.csv'],
])('%s is archived to %s as %s, and stays there', async (files, archiveTo, path) => {
  write('drop/sub/a.csv', one);
  const given = { ...spec, source: { files, archiveTo } };
  await load(given);
  expect((await load(given)).files).toEqual({ loaded: 0, skipped: 0, archived: 0 });
  expect(contents()).toEqual({ [path]: one });
});

test.each([
  ['a.b/sales.csv.gz', 1, 'a.b/sales_0002.csv.gz'],
  ['a.b/sales', 2, 'a.b/sales_0003'],
  ['a/2031.03.30.tar.gz', 1, 'a/2031.03.30_0002.tar.gz'],
  ['a/x.csv', 1000, 'a/x_1001.csv'],
])('%s, taken %i times, becomes %s', async (path, taken, name) => {
  let questions = 0;
  const isTaken = async (other) => ++questions && Number(/_(\d{4})/.exec(other)?.[1] ?? 1) <= taken;
  expect(await freeName(path, isTaken)).toBe(name);
  expect(questions).toBeLessThan(25);
});

test('a name is not reused while another file has it, or a table remembers it', async () => {
  write('drop/a.csv', one);
  write('other/a.csv', two);
  const both = { ...spec, source: { ...source, files: ['drop', 'other'] } };
  await load(both);
  expect(Object.values(contents(at('done'))).sort()).toEqual([one, two]);
  rmSync(at('done'), { recursive: true });
  write('drop/a.csv', three);
  await load(both);
  expect(contents()).toEqual({ 'done/a_0003.csv': three });
});

test('a move to another file system keeps the time, and overwrites nothing that appears meanwhile', async () => {
  const archiveTo = otherFileSystem();
  utimesSync(write('drop/a.csv', one), 1e9, 1e9);
  const intrude = () => appendFileSync(join(archiveTo, 'a.csv'), two);
  const result = await across('archive.claimed', intrude, {
    ...spec,
    source: { ...source, archiveTo },
  });
  expect(result).toMatchObject({ files: { archived: 1 }, warnings: [] });
  expect([contents(), contents(archiveTo)]).toEqual([{}, { 'a.csv': two, 'a_0002.csv': one }]);
  expect(statSync(join(archiveTo, 'a_0002.csv')).mtimeMs).toBe(1e12);
});

test('files loaded before go too, even in a no-op, but none whose content the table lacks', async () => {
  write('drop/a.csv', one);
  write('drop/changed.csv', two);
  await load({ source: 'drop', table: 't' });
  write('drop/changed.csv', three);
  write('drop/copy.csv', one);
  const given = { ...spec, onChangedFile: 'skip', onSameContent: 'skip' };
  expect((await load({ ...given, dryRun: true })).files).toEqual({ loaded: 0, skipped: 3 });
  expect(existsSync(at('done'))).toBe(false);
  expect(await load(given)).toMatchObject({ status: 'no-op', files: { archived: 2 } });
  expect(contents()).toEqual({
    'done/a.csv': one,
    'done/copy.csv': one,
    'drop/changed.csv': three,
  });
});

test('a load that fails moves nothing', async () => {
  write('drop/a.csv', one);
  write('drop/b.csv', 'n\nmany\n');
  expect((await failure({ ...spec, columns: { n: { type: 'integer' } } })).code).toBe('BAD_VALUE');
  expect(Object.keys(contents())).toEqual(['drop/a.csv', 'drop/b.csv']);
});

test('a zip moves whole, and every table follows its members', async () => {
  const member = (members) => ({ ...spec, source: { files: 'drop', members } });
  for (const [a, b] of [
    [one, two],
    [three, one],
  ]) {
    write('drop/x.zip', await packers.zip({ 'a.csv': a, 'b.csv': b }));
    await load({ ...member('b.csv'), table: 'u' });
    const { files } = await load({ ...spec, source: { ...source, members: 'a.csv' } });
    expect(files).toEqual({ loaded: 1, skipped: 0, archived: 1 });
  }
  expect([await values(), await values('u')]).toEqual([
    [1, 3],
    [2, 1],
  ]);
  expect((await traceKey(ledger(), { table: 'u' }, 2n)).file).toBe(at('done/x_0002.zip!/b.csv'));
});

test('an undone file stays in the archive, and loads again once it is moved back', async () => {
  write('drop/a.csv', one);
  const { loadId } = await load(spec);
  expect(await undoLoad(ledger(), loadId)).toMatchObject({
    filesForgotten: 1,
    warnings: [expect.stringContaining('stay in the archive')],
  });
  renameSync(at('done/a.csv'), at('drop/a.csv'));
  await load(spec);
  expect([await values(), contents()]).toEqual([[1], { 'done/a.csv': one }]);
});

test.each([
  [{ mode: 'merge', merge: { naturalKey: 'n' } }],
  [{ mode: 'dimension', dimension: { naturalKey: 'n' } }],
  [
    {
      mode: 'dimension',
      dimension: { naturalKey: 'n', onAbsent: 'close', effectiveAt: { fromFileName: true } },
    },
  ],
  [{ reload: true }],
])(
  'a file that cannot be moved gives a warning, and the next load only moves it: %j',
  async (more) => {
    write('drop/2031-03-30.csv', one);
    write('done', 'in the way');
    const first = await load({ ...spec, ...more, failOnWarning: ['NOT_ARCHIVED'] });
    expect(first).toMatchObject({ status: 'published', files: { archived: 0 } });
    expect(first.warnings.at(-1)).toMatch(/1 file was not archived: .*30.csv\. .*cannot be moved/);
    const stored = 'select result from gapfree.loads where id = $1';
    expect(await loader.db.value(stored, [first.loadId])).toEqual(first);
    rmSync(at('done'));
    expect(await load({ ...spec, ...more })).toMatchObject({
      status: 'no-op',
      files: { skipped: 1, archived: 1 },
    });
    expect([await values(), contents()]).toEqual([[1], { 'done/2031-03-30.csv': one }]);
  },
);

describe('is refused before anything loads', () => {
  test.each([
    [{ mode: 'replace' }, /mode: replace, which must see its whole source/],
    [{ mode: 'merge', merge: { naturalKey: 'n', onAbsent: 'delete' } }, /onAbsent: delete/],
    [{ mode: 'dimension', dimension: { naturalKey: 'n', onAbsent: 'close' } }, /onAbsent: close/],
    [{ source: { ...source, files: 'http://127.0.0.1/a.csv' } }, /only files on disk and in S3/],
    [{ source: { ...source, archiveTo: 's3://drop/done' } }, /another kind of place/],
    [{ source: { ...source, archiveTo: 's3://key:secret@drop/done' } }, /holds credentials/],
    [{ source: { ...source, archiveTo: 'drop' } }, /holds this source/],
    [{ source: { ...source, files: 'links' } }, /would break this link/],
  ])('%j', async (more, message) => {
    write('links/b.csv', two);
    symlinkSync(write('drop/a.csv', one), at('links/a.csv'));
    expect(await failure({ ...spec, ...more })).toMatchObject({
      code: 'INVALID_SPEC',
      message: expect.stringMatching(message),
    });
  });

  test.each([
    [[], 'done'],
    [['drop'], 'done'],
    [['done'], 'done'],
    [['drop', 'done'], 'done/new/../../elsewhere'],
    [['drop', 'done'], 'done/link'],
    [['drop', 'done'], 'done/new/../link'],
  ])('with the archive roots %j, to %s', async (roots, archiveTo) => {
    for (const name of ['drop', 'done', 'elsewhere']) write(`${name}/a.csv`, one);
    symlinkSync(at('elsewhere'), at('done/link'));
    access.archiveRoots = roots.map(at);
    expect(await failure({ ...spec, source: { ...source, archiveTo } })).toMatchObject({
      code: 'SOURCE_FORBIDDEN',
      remedy: expect.stringContaining('GAPFREE_ARCHIVE_ROOTS'),
    });
    expect(await loader.db.exists('t')).toBe(false);
  });
});

describe.each([
  ['one file system', () => at('done')],
  ['two file systems', otherFileSystem],
])('faults, on %s', (_, archiveFolder) => {
  const points = ['started', 'claimed', 'copied', 'moved', 'committed'];
  let archiveTo: string;
  let given: typeof spec;
  beforeEach(() => {
    archiveTo = archiveFolder();
    given = { ...spec, source: { ...source, archiveTo } };
    write('drop/a.csv', one);
  });
  const archived = () => Object.values(contents(archiveTo));

  test.each(points)('an attempt that fails at %s is repeated', async (point) => {
    const fail = (gate) => gate.fail(new GapfreeError('WORKER_LOST', 'Died.'));
    const result = await across(`archive.${point}`, fail, given);
    expect(probes.seen('archive.started')).toHaveLength(2);
    expect(result).toMatchObject({ files: { archived: 1 }, warnings: [] });
    expect([contents(at('drop')), contents(archiveTo)]).toEqual([{}, { 'a.csv': one }]);
  });

  test.each(points)('the next load finishes one terminated at %s', async (point) => {
    await terminatedAt(`archive.${point}`, given);
    expect(await load(given)).toMatchObject({ status: 'no-op', warnings: [] });
    expect([contents(at('drop')), contents(archiveTo)]).toEqual([{}, { 'a.csv': one }]);
    expect((await traceKey(ledger(), { table: 't' }, 1n)).file).toBe(join(archiveTo, 'a.csv'));
  });

  test.each(points)("tomorrow's file loads after one terminated at %s", async (point) => {
    await terminatedAt(`archive.${point}`, given);
    deliver('drop/a.csv', two);
    const missed = ['started', 'claimed'].includes(point);
    const result = await load({ ...given, onChangedFile: 'replace' });
    expect(codesOf(result)).toEqual(missed ? ['ARCHIVE_MISSED'] : []);
    expect([contents(at('drop')), archived()]).toEqual([{}, missed ? [two] : [one, two]]);
    access.roots.push(archiveTo);
    expect((await load({ source: archiveTo, table: 't' })).status).toBe('no-op');
    expect(await values()).toEqual([1, 2]);
  });

  test.each(points.slice(0, 4))(
    'a file that arrives at %s stays for the next load',
    async (point) => {
      await across(`archive.${point}`, () => deliver('drop/a.csv', two), given);
      expect(contents(at('drop'))).toEqual({ 'a.csv': two });
      await load(given);
      expect(await values()).toEqual([1, 2]);
    },
  );

  test.each(points.slice(0, 3))('a file that grows at %s stays, and is not new', async (point) => {
    const grow = () => appendFileSync(at('drop/a.csv'), '2\n');
    const { warnings } = await across(`archive.${point}`, grow, given);
    expect(warnings).toEqual([expect.stringContaining('has changed since it was loaded')]);
    expect((await failure(given)).code).toBe('FILE_CHANGED');
    await load({ ...given, onChangedFile: 'replace' });
    expect(await values()).toEqual([1, 2]);
  });

  test('a stalled attempt harms nothing when it wakes a day later', async () => {
    const goOn = async () => {
      await load(given);
      deliver('drop/a.csv', two);
    };
    await across('archive.copied', goOn, given);
    await load(given);
    expect([await values(), archived()]).toEqual([
      [1, 2],
      [one, two],
    ]);
  });

  test('a file that is in both places is not loaded from the archive', async () => {
    await terminatedAt('archive.copied', given);
    access.roots.push(archiveTo);
    expect((await load({ source: archiveTo, table: 't' })).status).toBe('no-op');
  });
});

test('a zip that was only touched before its move is not new', async () => {
  write('drop/x.zip', await packers.zip({ 'a.csv': one }));
  await terminatedAt('archive.started');
  utimesSync(at('drop/x.zip'), 1e9, 1e9);
  expect(await load(spec)).toMatchObject({ status: 'no-op', files: { archived: 1 } });
});

test('a load that is cancelled while it archives is still published', async () => {
  write('drop/a.csv', one);
  const result = await across('archive.started', (_, handle) =>
    handle.cancel().then(handle.result),
  );
  expect([result.status, codesOf(result)]).toEqual(['published', ['NOT_ARCHIVED']]);
});
