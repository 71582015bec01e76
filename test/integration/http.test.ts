import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { limits } from '../../core/limits.js';
import { packers } from '../support/archives.js';
import { failureOf, useSteps } from '../support/steps.js';
import { answering, serving, useWebServer } from '../support/web-server.js';
import { workbook } from '../support/workbook.js';

const web = useWebServer();
const other = useWebServer();
const access = {};
// Steps are not repeated, so whatever recovers here does so within the source.
const bench = useSteps({ access, retryDeadlineMs: 0 });

const asUser = () => Object.assign(access, { kind: 'user', cwd: '/', credentialsFile: undefined });
const asWorker = (...roots) => Object.assign(access, { kind: 'roots', roots });
asUser();
afterEach(asUser);

function setLimit(name, value) {
  const spy = vi.spyOn(limits, name, 'get').mockReturnValue(value);
  onTestFinished(() => spy.mockRestore());
}

const csv = 'n\n1\n2\n3\n';
const load = (source, more = {}) => bench.load({ source, table: 't', ...more });
const failure = (source, more = {}) => bench.failure({ source, table: 't', ...more });
const loaded = async () => (await bench.db.rows('select n::int from t order by sk')).flat();
const codes = (result) => result.warningDetails.map(({ code }) => code);
const daysAgo = (days) => new Date(Date.UTC(2020, 0, 31 - days)).toUTCString();
const cutAt = (bytes) => (response, body) =>
  body.length <= bytes
    ? response.end(body)
    : response.write(body.subarray(0, bytes), () => response.socket.end());
const unmarked = (text) => (request) => request.socket.end(`HTTP/1.0 200 OK\r\n\r\n${text}`);

describe('file memory', () => {
  const now = new Date().toUTCString();
  test.each([
    ['ETags', true, (at) => ({ headers: { etag: `"${at}"` } })],
    ['times', true, (at) => ({ headers: { 'last-modified': daysAgo(9 - at) } })],
    ['no ranges', false, () => ({ ranges: false })],
    ['no validator', false, () => ({ headers: {} })],
    ['a weak ETag', false, () => ({ headers: { etag: 'W/"same"' } })],
    ['a time of this second', false, () => ({ headers: { 'last-modified': now, date: now } })],
  ])('a server with %s', async (_, byRanges, optionsAt) => {
    const url = web.put('/a.csv', csv, optionsAt(1));
    expect(await load(url)).toMatchObject({ lastKey: '3', warnings: [] });
    expect(web.requests.some(({ range }) => range === 'bytes=0-7')).toBe(byRanges);

    web.requests.length = 0;
    expect(await load(url)).toMatchObject({ status: 'no-op', files: { skipped: 1 } });
    if (byRanges) expect(web.requests).toMatchObject([{ range: 'bytes=0-0' }]);
    expect(await bench.db.stagingTables()).toEqual([]);

    web.put('/a.csv', csv, optionsAt(2));
    expect((await load(url)).status).toBe('no-op');

    web.put('/a.csv', 'n\n4\n5\n6\n', optionsAt(3));
    expect(await failure(url)).toMatchObject({ code: 'FILE_CHANGED', file: url });
    await load(url, { onChangedFile: 'replace' });
    expect(await loaded()).toEqual([4, 5, 6]);
  });

  test('minAge goes by Last-Modified, and says when there is none', async () => {
    const headers = { 'last-modified': new Date().toUTCString() };
    const files = [web.put('/new.csv', 'n\n9\n', { headers }), web.put('/ageless.csv', csv)];
    const result = await load({ files, minAge: '1h' });
    expect(codes(result)).toEqual(['FILES_TOO_YOUNG', 'OPTION_IGNORED']);
    expect(await loaded()).toEqual([1, 2, 3]);
  });
});

describe('a spooled file', () => {
  test('leaves nothing behind in a dry run', async () => {
    const url = web.put('/a.csv?v=1', csv);
    await load(url, { dryRun: true });
    expect([await bench.db.exists('t'), await bench.db.stagingTables()]).toEqual([false, []]);
    expect((await load(url)).lastKey).toBe('3');
  });

  test('is downloaded again if a crash empties its spool', async () => {
    const held = bench.probes.holdOnce('plan.committed');
    const handle = await bench.start({ source: web.put('/a.csv?v=1', csv), table: 't' });
    await held.reached;
    await bench.db.query(`truncate gapfree.${(await bench.db.stagingTables())[0]}`);
    held.release();
    await handle.result();
    expect([await loaded(), web.requests.length]).toEqual([[1, 2, 3], 2]);
  });

  test('can be a dated snapshot', async () => {
    const dimension = { naturalKey: ['n'], history: 'all', effectiveAt: { fromFileName: true } };
    const url = web.put('/2031-03-30.csv?day=2031-04-01', 'n,name\n1,ash\n');
    await load(url, { mode: 'dimension', dimension });
    expect(await bench.db.value('select valid_from::date from t')).toBe('2031-03-30');
    expect((await load(url, { mode: 'dimension', dimension })).status).toBe('no-op');
  });
});

describe('formats', () => {
  const contents = {
    'a.csv.gz': () => gzipSync(csv),
    'a.zip': () => packers.zip({ 'a.csv': csv }),
    'a.tar.gz': () => packers['tar.gz']({ 'a.csv': csv }),
    'a.json': () => '[{"n": 1}, {"n": 2}, {"n": 3}]',
    download: () => packers.zip({ 'a.csv': csv }),
    'a.xlsx': () => workbook({ sheets: { one: [['n'], [1], [2], [3]] } }),
    'a.parquet': () => parquetWriteBuffer({ columnData: [{ name: 'n', data: [1, 2, 3] }] }),
    'blå fil.csv': () => csv,
  };
  const cases = Object.keys(contents).flatMap((name) => [
    [name, ''],
    [name, '?v=1'],
  ]);
  test.each(cases)('%s%s loads', async (name, query) => {
    await load(web.put(`/${name}${query}`, await contents[name]()));
    expect(await loaded()).toEqual([1, 2, 3]);
  });

  test('a member is named before the query string', async () => {
    web.put('/a.zip?v=1', await packers.zip({ 'a.csv': csv, 'b.csv': 'n\n9\n' }));
    await load(`${web.origin}/a.zip!/b.csv?v=1`);
    expect(await loaded()).toEqual([9]);
  });

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['gzip, br', (text) => brotliCompressSync(gzipSync(text))],
    ['UTF-8', (text) => text],
  ])('Content-Encoding %s', async (encoding, encode) => {
    const headers = { etag: '"1"', 'content-encoding': encoding };
    await load(web.put('/a.csv', encode(csv), { headers }));
    expect(await loaded()).toEqual([1, 2, 3]);
    expect(web.requests[0]['accept-encoding']).toBe('identity');
  });

  test('an empty file is a file', async () => {
    const result = await load([web.put('/empty.csv', ''), web.put('/a.csv', csv)]);
    expect(result).toMatchObject({ lastKey: '3', files: { loaded: 2 } });
  });
});

describe('ranges', () => {
  test('a large file is read in parts, and a broken answer goes on where it stopped', async () => {
    const rows = Array.from({ length: 5000 }, (_, n) => `${n},${'x'.repeat(1000)}\n`);
    const url = web.put('/a.csv', `n,pad\n${rows.join('')}`, { send: cutAt(300_001) });
    await load(url, { partitionBytes: 2_000_000 });
    expect(await loaded()).toEqual(rows.map((_, n) => n));
    expect(bench.probes.partitions('stage.committed')).toEqual([0, 1, 2]);
    expect(web.requests.some(({ range }) => range.startsWith('bytes=300001-'))).toBe(true);
    expect(web.requests.slice(1).every((request) => request['if-match'])).toBe(true);
  });

  test('a whole file will do as the answer to a range', async () => {
    const [cut, whole] = [serving(csv, { send: cutAt(3) }), serving(csv, { ranges: false })];
    await load(web.route('/a.csv', cut, cut, whole));
    expect(await loaded()).toEqual([1, 2, 3]);
  });

  test.each([
    ['overwritten', serving('n\n4\n5\n6\n')],
    ['overwritten where conditions are ignored', serving('n\n4\n5\n6\n', { conditions: false })],
    ['deleted', answering(404)],
  ])('a file that is %s after the plan fails the load', async (_, handler) => {
    const held = bench.probes.holdOnce('plan.committed');
    const handle = await bench.start({ source: web.put('/a.csv', csv), table: 't' });
    await held.reached;
    web.route('/a.csv', handler);
    held.release();
    expect((await failureOf(handle)).code).toBe('FILE_CHANGED');
    expect(await bench.db.exists('t')).toBe(false);
  });
});

describe('faults', () => {
  const whole = { ranges: false };
  const chunked = { 'transfer-encoding': 'chunked', connection: 'close' };
  const gzipped = { 'content-encoding': 'gzip' };
  test.each([
    ['a 503', answering(503)],
    ['an export in the making', answering(202, {}, 'n\n')],
    ['a reset', (request) => request.socket.resetAndDestroy()],
    ['a body short of its length', serving(csv, { ...whole, send: cutAt(4) })],
    ['a missing last chunk', serving(csv, { ...whole, headers: chunked, send: cutAt(4) })],
    ['cut-off gzip', serving(gzipSync(csv), { ...whole, headers: gzipped, send: cutAt(14) })],
    ['no answer', () => {}, 500],
    ['a stalled body', serving(csv, { ...whole, send: (response) => response.write('n\n') }), 500],
  ])('%s is retried, and never loads', async (_, fault, silenceMs = limits.httpSilenceMs) => {
    setLimit('httpSilenceMs', silenceMs);
    expect((await failure(web.route('/a.csv', fault))).code).toBe('SOURCE_UNAVAILABLE');
    expect(web.requests).toHaveLength(3);
    await load(web.route('/a.csv', fault, serving(csv, whole)));
    expect(await loaded()).toEqual([1, 2, 3]);
  });

  test('a body without a marked end is confirmed, and told of', async () => {
    const result = await load(web.route('/a.csv', unmarked('n\n1\n'), unmarked(csv)));
    expect(codes(result)).toEqual(['END_UNMARKED']);
    expect(await loaded()).toEqual([1, 2, 3]);
  });

  test('a short Retry-After is waited for, and a long one is left to the step', async () => {
    await load(web.route('/a.csv', answering(429, { 'retry-after': 1 }), serving(csv)));
    expect(web.requests[1].at - web.requests[0].at).toBeGreaterThan(990);

    web.requests.length = 0;
    const url = web.route('/b', answering(503, { date: daysAgo(1), 'retry-after': daysAgo(0) }));
    expect(await failure(url)).toMatchObject({ retryAfterMs: 86_400_000 });
    expect(web.requests).toHaveLength(1);
  });

  const html = { 'content-type': 'text/html', etag: '"1"' };
  test.each([
    ['a 401', answering(401), 'SOURCE_UNREADABLE', 'GAPFREE_SOURCE_CREDENTIALS'],
    ['a login page', serving('\ufeff\n<form>', { headers: html }), 'SOURCE_UNREADABLE', 'HTML'],
    ['a circle', answering(302, { location: '/a.csv' }), 'SOURCE_UNREADABLE', 'more than 10'],
    ['another scheme', answering(302, { location: 'file:///a' }), 'SOURCE_UNREADABLE', 'plain'],
    ['half a gzip', answering(200, gzipped, gzipSync(csv).subarray(0, -6)), 'BAD_FILE', 'Encoding'],
    ['a huge length', answering(200, { 'content-length': 2 ** 40 }), 'LIMIT_EXCEEDED', 'whole'],
  ])('%s fails, where a changed or missing file would not', async (_, handler, code, text) => {
    await load(web.put('/a.csv', csv));
    const lenient = { allowEmpty: true, onChangedFile: 'skip' };
    const error = await failure(web.route('/a.csv', handler), lenient);
    expect(error).toMatchObject({ code, message: expect.stringContaining(text) });
  });

  test.each(['downloadBytes', 'freeExpansionBytes'])('an answer is held to %s', async (limit) => {
    setLimit(limit, 100_000);
    const url = web.route('/a.csv', answering(200, gzipped, gzipSync('1\n'.repeat(500_000))));
    expect((await failure(url)).code).toBe('LIMIT_EXCEEDED');
  });

  test('data that is sent as text/html loads', async () => {
    await load(web.put('/a.php', csv, { headers: html }));
    expect(await loaded()).toEqual([1, 2, 3]);
  });

  test('a 404 is no file, unless the URL was meant as a glob', async () => {
    const allowEmpty = { allowEmpty: true };
    expect((await failure(`${web.origin}/a.csv`)).code).toBe('NO_FILES');
    expect((await load(`${web.origin}/a.csv`, allowEmpty)).status).toBe('no-op');
    expect((await failure(`${web.origin}/*.csv`, allowEmpty)).message).toContain('no glob');
  });
});

describe('roots and secrets', () => {
  const redirectTo = (location) => answering(302, { location });

  test('a worker asks nothing outside its roots, even if it is redirected', async () => {
    asWorker(`${web.origin}/in`);
    const outside = [web.put('/in-old/a.csv', csv), other.put('/in/a.csv', csv)];
    for (const url of outside) {
      expect((await failure(url)).code).toBe('SOURCE_FORBIDDEN');
      const error = await failure(web.route('/in/go', redirectTo(`${url}?key=hunter2`)));
      expect(error).toMatchObject({ code: 'SOURCE_FORBIDDEN', file: `${web.origin}/in/go` });
      expect(error.message).toContain(url);
      expect(error.message).not.toContain('hunter2');
    }
    expect([...web.requests, ...other.requests].map(({ url }) => url)).toEqual([
      '/in/go',
      '/in/go',
    ]);
    web.put('/in/a.csv', csv);
    expect((await load('a.csv')).lastKey).toBe('3');
  });

  test('the worker that reads a file holds it to its own roots', async () => {
    const held = bench.probes.holdOnce('plan.committed');
    const handle = await bench.start({ source: web.put('/a.csv', csv), table: 't' });
    await held.reached;
    asWorker(other.origin);
    held.release();
    expect((await failureOf(handle)).code).toBe('SOURCE_FORBIDDEN');
  });

  test('a token goes to its own root alone', async () => {
    access.credentialsFile = bench.write(
      'secrets.yaml',
      `${web.origin}/in: {headers: {X-Key: hunter2}}\n${web.origin}/b: {headers: {X-Key: b}}`,
    );
    web.route('/open/a.csv', redirectTo('../b/a.csv'));
    web.route('/b/a.csv', redirectTo(other.put('/in/a.csv', csv)));
    await load(web.route('/in/a.csv', redirectTo('/open/a.csv')));
    const seen = [...web.requests, ...other.requests].map((r) => `${r.url} ${r['x-key']}`);
    expect([...new Set(seen)]).toEqual([
      '/in/a.csv hunter2',
      '/open/a.csv undefined',
      '/b/a.csv b',
      '/in/a.csv undefined',
    ]);
    expect(await ledgerText()).not.toContain('hunter2');
  });

  test('a query string tells files apart, and is kept only as a digest', async () => {
    const first = await load(web.put('/a.csv?X-Amz-Signature=hunter2', csv));
    expect(codes(first)).toEqual(['PRESIGNED_URL']);
    expect(await load(web.put('/a.csv?day=hunter2', 'n\n4\n'))).toMatchObject({ warnings: [] });
    expect(await loaded()).toEqual([1, 2, 3, 4]);
    const errors = [
      await failure(`${web.origin}/gone.csv?hunter2`),
      await failure(web.route('/b.csv?hunter2', answering(403))),
      await failure(web.put('/c.csv?hunter2', 'n\nx\n')),
    ];
    const kept = JSON.stringify([first, errors]) + (await ledgerText());
    expect(kept).toMatch(/a\.csv\?[\da-f]{16}/);
    expect(kept).not.toContain('hunter2');
  });

  function ledgerText() {
    return bench.db.value(`select string_agg(table_to_xml(oid, false, false, '')::text, '')
      from pg_class where relnamespace = 'gapfree'::regnamespace and relkind = 'r'`);
  }
});
