import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { listFiles } from '../../../steps/input/list-files.js';
import { useEndpoint } from '../../support/s3-server.js';

const keys = ['drop/sales_2.csv', 'drop/stock.csv', 'drop/sales_1.csv', 'drop/sales_old/0.csv'];
const prefixes = [];

/** Like AWS, it gives a directory bucket a session, and lists one only by whole folders. */
const server = createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url, 'http://store');
  if (searchParams.has('session')) {
    return void response.end(`<CreateSessionResult><Credentials><AccessKeyId>a</AccessKeyId>
      <SecretAccessKey>b</SecretAccessKey><SessionToken>c</SessionToken>
      <Expiration>2100-01-01T00:00:00Z</Expiration></Credentials></CreateSessionResult>`);
  }
  const prefix = searchParams.get('prefix') ?? '';
  prefixes.push(prefix);
  if (pathname.includes('--x-s3') && !/(^|\/)$/.test(prefix)) {
    return void response.writeHead(400).end('<Error><Code>InvalidRequest</Code></Error>');
  }
  const entries = keys
    .filter((key) => key.startsWith(prefix))
    .map((key) => {
      const slash = searchParams.has('delimiter') ? key.indexOf('/', prefix.length) : -1;
      return slash < 0
        ? `<Contents><Key>${key}</Key><Size>4</Size><ETag>"v"</ETag></Contents>`
        : `<CommonPrefixes><Prefix>${key.slice(0, slash + 1)}</Prefix></CommonPrefixes>`;
    });
  response.end(`<ListBucketResult>${[...new Set(entries)].join('')}</ListBucketResult>`);
});
beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  useEndpoint(server.address().port);
});
afterAll(() => void server.close().closeAllConnections());

test.each([
  ['fast--use1-az4--x-s3', 'drop/sales_*.csv', ['drop/']],
  ['fast--use1-az4--x-s3', 'dr*/sales_?.csv', ['', 'drop/']],
  ['ordinary', 'drop/sales_*.csv', ['drop/sales_']],
])('in the bucket %s, %s lists by %j', async (bucket, glob, asked) => {
  prefixes.length = 0;
  const access = { kind: 'user', cwd: '.' };
  const { files } = await listFiles([{ files: [`s3://${bucket}/${glob}`], options: {} }], {
    access,
  });
  expect(files.map(({ path }) => path)).toEqual(
    [1, 2].map((n) => `s3://${bucket}/drop/sales_${n}.csv`),
  );
  expect(prefixes).toEqual(asked);
});
