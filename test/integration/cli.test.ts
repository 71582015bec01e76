import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { version } from '../../package.json';
import { startStack } from '../../stack/stack.js';
import { cliProject } from '../support/cli-project.js';
import { runCli, startCli } from '../support/run-cli.js';
import { temporaryHome } from '../support/stack-home.js';

test('--help and --version need no server', async () => {
  expect(await runCli(['load', '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/--partition-bytes.*--json.*Examples:/s),
  });
  expect((await runCli(['--version', '--json'])).json).toEqual({ version });
});

test.each([
  ['', 'INVALID_USAGE'],
  ['lod', 'INVALID_USAGE'],
  ['load a.csv', 'INVALID_USAGE'],
  ['tables --max-age 26', 'INVALID_USAGE'],
  ['tables --published', 'INVALID_USAGE'],
  ['status 3f2a --failed', 'INVALID_USAGE'],
  ['load a.csv --table t --url=postgres://me:hunter2@db/x', 'INVALID_USAGE'],
  ['load a.csv --table t --mode merge', 'INVALID_SPEC'],
  ['load --spec absent.yaml', 'INVALID_SPEC'],
  ['load a.csv --table t --connection other', 'UNKNOWN_CONNECTION'],
])('`gapfree %s` exits 2 with %s', async (line, code) => {
  const run = await runCli([...line.split(' ').filter(Boolean), '--json']);
  expect([run.code, run.json.error.code]).toEqual([2, code]);
  expect(run.stdout + run.stderr).not.toContain('hunter2');
});

test('an unreachable server is named, without its password', async () => {
  const { run, load, deadAddress } = await cliProject();
  const database = await run(load, { DATABASE_URL: `postgres://me:hunter2@${deadAddress}/x` });
  expect([database.code, database.stdout]).toEqual([1, '']);
  expect(database.stderr).toMatch(/^DATABASE_UNAVAILABLE: /);
  expect(database.stderr).not.toContain('hunter2');

  const temporal = await run([...load, '--json'], { TEMPORAL_ADDRESS: deadAddress });
  expect([temporal.code, temporal.json.error.code]).toEqual([1, 'TEMPORAL_UNAVAILABLE']);
  const worker = await run(['worker', '--json'], { TEMPORAL_ADDRESS: deadAddress });
  for (const { json } of [temporal, worker]) {
    expect(json.error.message).toContain(`Temporal at ${deadAddress} cannot be reached`);
  }
});

test('a malformed DATABASE_URL is answered with the right form, unmasked', async () => {
  const { run } = await cliProject();
  const { stderr } = await run(['status'], { DATABASE_URL: 'warehouse' });
  expect(stderr).toContain('postgres://USER:PASSWORD@HOST:5432/DATABASE');
});

test('a load prints its keys, a second finds nothing new, and status lists both', async () => {
  const { run, load, keys } = await cliProject();
  const first = await run(load, { GAPFREE_TEMPORAL_UI: 'https://ui.example/' });
  expect(first.stdout).toMatch(
    /^Loaded 3 rows from 1 file into public.trees.\nKeys \(sk\): 1 to 3/,
  );
  expect(first.stdout).toContain('https://ui.example/namespaces/default/workflows/load-trees-');
  expect(first.stderr).not.toContain('\x1b');

  const second = await run([...load, '--json']);
  expect([second.code, second.json.status]).toEqual([0, 'no-op']);
  expect(second.stderr).toContain('--reload');
  expect(await keys()).toEqual(['1 ash', '2 elm', '3 oak']);

  expect((await run(['status'])).stdout).toMatch(/no-op.*\n.*public.trees +published +3 +1 to 3/);
  const { loads } = (await run(['status', '--json'])).json;
  const late = await run(['cancel', loads[1].loadId.slice(0, 8), '--json']);
  expect([late.code, late.json.error.code]).toEqual([1, 'ALREADY_PUBLISHED']);
});

test("a spec's sources start from its folder, whatever that is called", async () => {
  const { run, cwd } = await cliProject();
  const folder = join(cwd, '[2024] {a,b}*');
  await mkdir(folder);
  await writeFile(join(folder, 'more.csv'), 'tree\nyew\n');
  const spec = 'source: "*.csv"\ntable: other\nkey: {start: 9007199254740993}';
  await writeFile(join(folder, 'spec.yaml'), spec);

  const { json } = await run(['load', '--spec', join(folder, 'spec.yaml'), '--table=t', '--json']);
  expect(json).toMatchObject({ table: 'public.t', lastKey: '9007199254740993' });
});

test('a bad row is placed, and its file name cannot drive the terminal', async () => {
  const { run, cwd } = await cliProject();
  await writeFile(join(cwd, 'a\x1b[2J.csv'), 'tree,qty\nash,1\nelm,2,3\n');
  const { code, stderr } = await run(['load', 'a\x1b[2J.csv', '--table', 'trees']);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^BAD_ROW: a\\u001b\[2J.csv, line 3:\n.*\n\nNothing was published/m);
  expect(stderr).not.toContain('\x1b');
});

test('a load outlives the reader of its output', async () => {
  const { start, load, keys } = await cliProject();
  const { child, ended } = start(load);
  child.stdout.destroy();
  child.stderr.destroy();
  expect((await ended).code).toBe(0);
  expect(await keys()).toHaveLength(3);
});

test('up keeps its password out of sight, serves the other commands, and stops', async () => {
  const { home, remove } = temporaryHome();
  onTestFinished(remove);
  // Started here so that it does not take the usual ports.
  const urls = await startStack({ home, postgres: true, temporal: true, ports: 'free' });
  const options = { env: { GAPFREE_HOME: home } };

  expect((await runCli(['up', '--json'], options)).json).toEqual({ home, ...urls });
  const { stdout } = await runCli(['up'], options);
  expect(stdout).toContain(urls.temporalUi);
  expect(stdout).not.toContain(new URL(urls.databaseUrl).password);
  expect((await runCli(['migrate', '--json'], options)).json.applied).not.toEqual([]);

  const worker = startCli(['worker', '--json'], options);
  await worker.says(`Polling the task queue "gapfree" at ${urls.temporalAddress}`);
  worker.child.kill('SIGTERM');
  const { code, json } = await worker.ended;
  expect([code, json.stopped]).toEqual([0, true]);

  const down = await runCli(['down', '--json'], options);
  expect(down.json.stopped).toEqual({ postgres: true, temporal: true });
});
