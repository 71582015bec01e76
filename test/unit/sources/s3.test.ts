import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { parseSpec } from '../../../core/parse-spec.js';
import { listFiles } from '../../../steps/input/list-files.js';
import { readSettings } from '../../../workers/settings.js';
import { useEndpoint } from '../../support/s3-server.js';
import { openListed } from './support.js';

const MiB = 1024 * 1024;
const access = { kind: 'roots', roots: ['s3://b/a'] };
const content = randomBytes(20 * MiB);
let size = 0;
let requests = [];
/** What the next requests get in place of a good answer. */
let faults = [];

const server = createServer((request, response) => {
  requests.push(request.headers);
  const [start, last] = request.headers.range?.match(/\d+/g).map(Number) ?? [0, 0];
  const fault = faults.shift();
  if (typeof fault === 'number') return void response.writeHead(fault).end();
  response.writeHead(206, {
    etag: fault === 'newer' ? '"v2"' : '"v1"',
    'content-range': `bytes ${fault === 'shifted' ? start + 1 : start}-${last}/${size}`,
    'content-length': last + 1 - start,
  });
  if (fault === 'cut') response.write('x', () => response.destroy());
  else response.end(content.subarray(start, last + 1));
});
beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  useEndpoint(server.address().port);
});
afterAll(() => void server.close().closeAllConnections());
beforeEach(() => {
  [requests, faults] = [[], []];
});

async function read(bytes, path = 's3://b/a/x') {
  size = bytes;
  const file = await openListed({ path, size, version: 'v1', source: 0 }, access);
  const chunks = [];
  for await (const chunk of file.read(0, size)) chunks.push(chunk);
  expect(Buffer.concat(chunks).equals(content.subarray(0, size))).toBe(true);
}

test.each([
  [0, 0],
  [3 * MiB, 1],
  [20 * MiB - 5, 5],
])('%i bytes take %i requests, each pinned to the version', async (bytes, count) => {
  await read(bytes);
  expect(requests.map((headers) => headers['if-match'])).toEqual(Array(count).fill('"v1"'));
});

test('passing faults are retried', async () => {
  faults = [503, 'cut', 500];
  await read(100);
  expect(requests).toHaveLength(4);
});

test.each([
  [503, 'SOURCE_UNAVAILABLE'],
  ['cut', 'SOURCE_UNAVAILABLE'],
  [403, 'SOURCE_UNREADABLE'],
  ['shifted', 'SOURCE_UNREADABLE'],
  [404, 'FILE_CHANGED'],
  [412, 'FILE_CHANGED'],
  ['newer', 'FILE_CHANGED'],
])('a lasting %s is %s', async (fault, code) => {
  faults = Array(10).fill(fault);
  await expect(read(100)).rejects.toMatchObject({ code });
});

test.each([
  's3://b/ab',
  's3://b/',
  's3://b/a*',
  's3://bb/a/x',
  's3://b/a/../c',
  's3://b/a/{../c,x}',
  '../c',
  '/a/x',
])('%s is outside the root, and the store is not asked', async (path) => {
  const forbidden = { code: 'SOURCE_FORBIDDEN' };
  faults = Array(10).fill(400);
  await expect(listFiles([{ files: [path], options: {} }], { access })).rejects.toMatchObject(
    forbidden,
  );
  if (!path.includes('{')) await expect(read(1, path)).rejects.toMatchObject(forbidden);
  expect(requests).toEqual([]);
});

test.each(['s3://id:hush@b/x', 's3://id:hush/hush@b/x', 's3://b/x?X-Amz-Signature=hush'])(
  '%s is refused without being echoed',
  (url) => {
    for (const use of [
      () => parseSpec({ source: url, table: 't' }),
      () => readSettings({ GAPFREE_SOURCE_ROOTS: url }),
    ]) {
      expect(use).toThrow('credentials');
      expect(use).not.toThrow('hush');
    }
  },
);
