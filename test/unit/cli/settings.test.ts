import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readTemporalSettings } from '../../../client/temporal-settings.js';
import { readSettings } from '../../../workers/settings.js';

test('empty variables count as unset', () => {
  expect(readSettings({ DATABASE_URL: '', GAPFREE_HOME: '', GAPFREE_TASK_QUEUE: '' })).toEqual({
    connections: new Map(),
    sourceConnections: new Map(),
    taskQueue: 'gapfree',
    concurrency: 16,
    retryDeadlineMs: 3_600_000,
    sourceRoots: [],
    archiveRoots: [],
    webhooks: new Map(),
    home: resolve('.gapfree'),
  });
});

test('connections are named in lower case, and roots are split at commas', () => {
  const settings = readSettings({
    DATABASE_URL: 'postgres://me:p@ss@db/main',
    GAPFREE_CONNECTION_EU_WEST: 'postgresql://me@/main?host=/run/postgresql&user=a@b',
    GAPFREE_SOURCE_ROOTS: '/data, /drop,',
  });
  expect([...settings.connections.keys()]).toEqual(['default', 'eu_west']);
  expect(settings.sourceRoots).toEqual(['/data', '/drop']);
});

test.each([
  'mysql://me:hunter2@db/main',
  'host=db password=hunter2',
  'postgres://me:hunter2/x@db/main',
  'postgres://me:12/hunter2@db/main',
  'postgres://me:12?hunter2@db/main',
  'postgres://me:12#hunter2@db/main',
])('%s is refused without being echoed', (url) => {
  expect(() => readSettings({ DATABASE_URL: url })).toThrow(
    expect.objectContaining({
      code: 'INVALID_SETTING',
      message: expect.not.stringContaining('hunter2'),
    }),
  );
});

test('two variables may not disagree about one connection', () => {
  const env = { DATABASE_URL: 'postgres://a/x', GAPFREE_CONNECTION_DEFAULT: 'postgres://b/x' };
  expect(() => readSettings(env)).toThrow(/both set the connection "default"/);
});

test("Temporal's address stays undefined until it is set", () => {
  const env = { TEMPORAL_CONFIG_FILE: '/nonexistent/temporal.toml', TEMPORAL_ADDRESS: '' };
  expect(readTemporalSettings(env).connectionOptions.address).toBeUndefined();
  expect(readTemporalSettings({ ...env, TEMPORAL_ADDRESS: '127.0.0.1:1' })).toMatchObject({
    connectionOptions: { address: '127.0.0.1:1' },
    namespace: 'default',
  });
});

test.each(['', '# nothing yet\r\n', '\ufeff', '[other]\n'])(
  'a temporal.toml of %j sets nothing',
  (text) => {
    const folder = mkdtempSync(join(tmpdir(), 'gapfree-test-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const env = { TEMPORAL_CONFIG_FILE: join(folder, 'temporal.toml'), TEMPORAL_NAMESPACE: 'ours' };
    writeFileSync(env.TEMPORAL_CONFIG_FILE, text);
    expect(readTemporalSettings(env)).toEqual({ connectionOptions: {}, namespace: 'ours' });
    expect(() => readTemporalSettings({ ...env, TEMPORAL_PROFILE: 'prod' })).toThrow(
      "Profile 'prod' not found",
    );
  },
);
