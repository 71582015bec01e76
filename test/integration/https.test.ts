import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { cliProject } from '../support/cli-project.js';
import { useLoader } from '../support/loader.js';
import { answering, serving, useWebServer } from '../support/web-server.js';

const folder = mkdtempSync(join(tmpdir(), 'gapfree-https-'));
afterAll(() => rmSync(folder, { recursive: true }));

function certificate(name, more = '') {
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=${name} -out ${name}.pem -keyout ${name}.key ${more}`;
  execFileSync('openssl', request.trim().split(' '), { cwd: folder, stdio: 'pipe' });
  const [cert, key] = ['pem', 'key'].map((kind) => readFileSync(join(folder, `${name}.${kind}`)));
  return { cert, key };
}

certificate('ca');
const secure = useWebServer(
  certificate('web', '-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1'),
);
const plain = useWebServer();
const loader = useLoader();
const trusting = { NODE_EXTRA_CA_CERTS: join(folder, 'ca.pem') };

test('the command and its threads read over https with a token, and log none of it', async () => {
  const { run, db } = await cliProject();
  const credentials = join(folder, 'secrets.yaml');
  writeFileSync(credentials, `${secure.origin}/in:\n  headers:\n    Authorization: Bearer hunter2`);
  const large = serving(`n,pad\n${`1,${'x'.repeat(1000)}\n`.repeat(5000)}`);
  const url = secure.route('/in/a.csv', (request, response) =>
    (request.headers.authorization === 'Bearer hunter2' ? large : answering(401))(
      request,
      response,
    ),
  );
  const signed = secure.put('/b.csv?sig=hunter2', 'n,pad\n2,y\n');
  const flags = '--table t --partition-bytes 8000000 --log-level debug'.split(' ');
  const env = { ...trusting, GAPFREE_SOURCE_CREDENTIALS: credentials };
  // Alone, since a partition with a spool is not given to a thread.
  for (const source of [url, signed]) {
    const { code, stdout, stderr } = await run(['load', source, ...flags], env);
    expect(code, stderr).toBe(0);
    expect(stdout + stderr).not.toContain('hunter2');
  }
  expect((await db.query('select sum(n)::int from t')).rows).toEqual([{ sum: 5002 }]);
});

test('a redirect from https to http is not followed', async () => {
  const { run } = await cliProject();
  const url = secure.route('/a.csv', answering(302, { location: plain.put('/a.csv', 'n\n1\n') }));
  const { code, stderr } = await run(['load', url, '--table', 't'], trusting);
  expect([code, plain.requests]).toEqual([1, []]);
  expect(stderr).toContain('not encrypted');
});

test('a password in a URL is refused before Temporal is asked', async () => {
  const { run, deadAddress } = await cliProject();
  const url = `${secure.origin.replace('//', '//me:hunter2@')}/a.csv`;
  const env = { TEMPORAL_ADDRESS: deadAddress };
  const { code, stderr } = await run(['load', url, '--table', 't', '--remote'], env);
  expect(code).toBe(2);
  expect(stderr).not.toContain('hunter2');
});

test('a certificate of an unknown authority fails at once', async () => {
  const error = await loader.failure({ source: secure.put('/a.csv', 'n\n1\n'), table: 't' });
  expect(error).toMatchObject({
    code: 'SOURCE_UNREADABLE',
    remedy: expect.stringContaining('NODE_EXTRA_CA_CERTS'),
  });
  expect(secure.requests).toEqual([]);
});

test("a step's next attempt waits for Retry-After, unless that is past the deadline", async () => {
  const busy = (seconds) => answering(429, { 'retry-after': seconds });
  const source = plain.route('/a.csv', answering(503), answering(503), busy(3), serving('n\n1\n'));
  await loader.load({ source, table: 't' });
  expect(plain.requests[3].at - plain.requests[2].at).toBeGreaterThan(2990);

  const error = await loader.failure({ source: plain.route('/b.csv', busy(7200)), table: 't' });
  expect(error.message).toContain('a pause of 7200 s');
});
