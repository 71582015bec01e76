import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Servers } from '../../cli/servers.js';
import { readTemporalSettings } from '../../client/temporal-settings.js';
import { readSettings } from '../../workers/settings.js';
import { listSurface } from '../release/surface.js';
import { runCli } from '../support/run-cli.js';

// What the first release offered may be added to, and never removed.
const root = fileURLToPath(new URL('../..', import.meta.url));
const noFile = '/nonexistent/temporal.toml';

test('every export, spec field, command, flag, error code and Temporal name remains', async () => {
  const released = readFileSync(`${root}test/release/surface.txt`, 'utf8').trim().split('\n');
  const today = new Set(await listSurface(root));
  expect(released.filter((line) => !today.has(line))).toEqual([]);
});

test('every type, method and result field remains', () => {
  const tsc = ['node_modules/typescript/bin/tsc', '--project', 'test/release'];
  const { stdout, status } = spawnSync(process.execPath, tsc, { cwd: root, encoding: 'utf8' });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});

test.each([
  ['DATABASE_URL', 'postgres://localhost/warehouse'],
  ['GAPFREE_CONNECTION_OTHER', 'postgres://localhost/other'],
  ['GAPFREE_SOURCE_CONNECTION_SHOP', 'postgres://localhost/shop'],
  ['GAPFREE_TASK_QUEUE', 'loads'],
  ['GAPFREE_SOURCE_ROOTS', '/data'],
  ['GAPFREE_HOME', '/servers'],
  ['GAPFREE_RETRY_DEADLINE', '91s'],
  ['GAPFREE_CONCURRENCY', '3'],
  ['GAPFREE_HEALTH_ADDRESS', '127.0.0.1:9465'],
  ['GAPFREE_METRICS_ADDRESS', '127.0.0.1:9464'],
  ['TEMPORAL_ADDRESS', 'localhost:7000'],
  ['TEMPORAL_NAMESPACE', 'loads'],
  ['TEMPORAL_API_KEY', 'key'],
])('%s still changes the settings', (variable, value) => {
  const settings = (env) => [
    readSettings(env),
    readTemporalSettings({ ...env, TEMPORAL_CONFIG_FILE: noFile }),
  ];
  expect(settings({ [variable]: value })).not.toEqual(settings({}));
});

test('GAPFREE_TEMPORAL_UI still names the UI', async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('TEMPORAL_CONFIG_FILE', noFile);
  vi.stubEnv('TEMPORAL_ADDRESS', 'localhost:7000');
  vi.stubEnv('GAPFREE_TEMPORAL_UI', 'http://localhost:8000');
  expect(await new Servers().temporal()).toMatchObject({ ui: 'http://localhost:8000' });
});

test.each([
  [0, ['--version'], undefined],
  [1, ['up'], 'STACK_FAILED'], // `runCli` gives it a home that cannot be made
  [2, ['--no-such-flag'], 'INVALID_USAGE'],
])('exit code %i keeps its meaning', async (exitCode, args, errorCode) => {
  const { code, json } = await runCli(['--json', ...args]);
  expect([code, json.error?.code]).toEqual([exitCode, errorCode]);
});
