import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseSpec } from '../../../core/parse-spec.js';
import { credentialsFor } from '../../../sources/credentials.js';
import { asUrl, isUnder } from '../../../sources/url-roots.js';
import { readSettings } from '../../../workers/settings.js';
import { tree } from './support.js';

const refusal = (code, text = '') =>
  expect.objectContaining({
    code,
    problem: expect.stringContaining(text),
    message: expect.not.stringContaining('hunter2'),
  });

test.each([
  ['ftp://me:hunter2@files.test/a.csv', 'unknown scheme ftp://'],
  ['file:///srv/a.csv', 'unknown scheme file://'],
  ['jdbc:mysql://db.test/hunter2', 'unknown scheme jdbc:mysql://'],
  ['https://me:hunter2@files.test/a.csv', 'credentials'],
  ['https://hunter2@files.test/a.csv', 'credentials'],
  ['https://me:hunter2/x@files.test/a.csv', 'credentials'],
  ['sftp://me:hunter2@files.test/a.csv', 'credentials'],
  ['sftp://me:hunter2#@files.test/a.csv', 'credentials'],
  ['https:/files.test/a.csv?hunter2', 'begins wrongly'],
  [' https://files.test/a.csv', 'begins wrongly'],
])('the source %s is a usage error, even with allowEmpty', (source, text) => {
  expect(() => parseSpec({ source, table: 't', allowEmpty: true })).toThrow(
    refusal('INVALID_SPEC', text),
  );
});

test.each(['https://me:hunter2@h.test/', 'https://h.test/?hunter2', 'ftp://h.test/'])(
  'the root %s is refused',
  (root) => {
    expect(() => readSettings({ GAPFREE_SOURCE_ROOTS: root })).toThrow(refusal('INVALID_SETTING'));
  },
);

test.each([
  ['https://h.test/in', 'HTTPS://H.test:443/in/a.csv?x=/../', true],
  ['https://h.test/in/', 'https://h.test/in/group%2Fproject/..a.csv', true],
  ['https://h.test/my files', 'https://h.test/my%20files/a.csv', true],
  ['https://h.test/in', 'https://h.test/in-old/a.csv', false],
  ['https://h.test', 'https://h.test.other.test/a.csv', false],
  ['https://h.test', 'https://h.test:8443/a.csv', false],
  ['https://h.test', 'http://h.test/a.csv', false],
  ['https://h.test/in', 'https://h.test/in/../a.csv', false],
  ['https://h.test/in', 'https://h.test/in/%2e%2E/a.csv', false],
  ['https://h.test/in', 'https://h.test/in/..%2fa.csv', false],
  ['https://h.test/in', 'https://h.test/in/%252e%252e%255ca.csv', false],
  ['https://h.test/in', 'https://h.test/in/..;/a.csv', false],
  ['sftp://me@h.test/in', 'sftp://me@H.test:22/in/a?.csv', true],
  ['sftp://me@h.test/in', 'sftp://root@h.test/in/a.csv', false],
  ['sftp://me@h.test/in', 'sftp://me@h.test/in/../a.csv', false],
  ['/in', 'https://h.test/in/a.csv', false],
])('the root %s holds %s: %s', (root, url, holds) => {
  expect(isUnder(root, url)).toBe(holds);
});

test('a relative source starts from the first root', () => {
  const access = { kind: 'roots', roots: ['https://h.test/in', '/srv'] };
  expect(['./a.csv', '/srv/a.csv', 's3://b/a'].map((name) => asUrl(name, access))).toEqual([
    'https://h.test/in/a.csv',
    undefined,
    's3://b/a',
  ]);
});

function withCredentials(text) {
  const { top, user } = tree();
  writeFileSync(join(top, 'secrets.yaml'), text);
  return { ...user, credentialsFile: join(top, 'secrets.yaml') };
}

test('a URL gets the credentials of its innermost root alone, as they were typed', async () => {
  const access = withCredentials(`\ufeff# ours\r
https://h.test/in: {headers: {X-Key: 0123}}\r
https://h.test:443: {headers: {Authorization: outer}}\r
sftp://me@h.test/: {privateKey: keys/id, password: 1e3}\r
`);
  expect(await credentialsFor('https://h.test/in/a', access)).toEqual({
    headers: { 'x-key': '0123' },
  });
  expect(await credentialsFor('https://other.test/in/a', access)).toEqual({});
  expect(await credentialsFor('sftp://me@h.test/a', access)).toEqual({
    privateKey: join(access.cwd, 'keys/id'),
    password: '1e3',
  });
});

test.each([
  ['https://h.test: {headers: {a: "hunter2}}', 'line 1'],
  ['https://h.test: {headers: {a: *hunter2}}', 'quotes'],
  ['sftp://h.test:\n  password: !hunter2', 'line 2'],
  ['sftp://h.test: {password:hunter2}', 'may have only'],
  ['https://h.test: {headers: {a: "hunter2\\nb: c"}}', 'one line'],
  ['https://me:hunter2@h.test: {headers: {}}', 'root number 1'],
  ['https://h.test: {headers: {}}\nhttps://h.test/: {headers: {}}', 'twice'],
  ['hunter2', 'not a mapping'],
])('the credentials %j are refused without being echoed', async (text, reason) => {
  await expect(credentialsFor('https://h.test/a', withCredentials(text))).rejects.toEqual(
    refusal('INVALID_SETTING', reason),
  );
});
