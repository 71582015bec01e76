import { DefaultLogger, Runtime } from '@temporalio/worker';
import { expect, onTestFinished, test } from 'vitest';
import { startWorker } from '../../../workers/index.js';
import { resultOf } from '../../support/outcome.js';
import { deployment, freeAddress } from './deployment.js';

const signalListeners = () => ['SIGINT', 'SIGTERM'].map((name) => process.listenerCount(name));

test("an embedded worker leaves the program's signals and Runtime alone", async () => {
  const { db, folder, write, start, settings } = await deployment();
  const before = signalListeners();
  const healthAddress = await freeAddress();
  const first = await startWorker({ env: settings, healthAddress });
  onTestFinished(first.stop);
  expect(signalListeners()).toEqual(before);
  await expect(startWorker({ env: settings, healthAddress })).rejects.toMatchObject({
    code: 'INVALID_SETTING',
    message: expect.stringContaining('EADDRINUSE'),
  });
  await first.stop();

  const entries = [];
  const logger = new DefaultLogger('INFO', (entry) => entries.push(entry));
  const runtime = Runtime.install({ logger, shutdownSignals: [] });
  await expect(startWorker({ env: settings, metricsAddress: healthAddress })).rejects.toThrow(
    'already has a Temporal Runtime',
  );
  const second = await startWorker({
    env: { TEMPORAL_CONFIG_FILE: '/nonexistent/temporal.toml' },
    temporal: { address: settings.TEMPORAL_ADDRESS },
    taskQueue: settings.GAPFREE_TASK_QUEUE,
    connections: { Sales: db.url },
    sourceRoots: [folder],
  });
  onTestFinished(second.stop);
  expect(Runtime.instance()).toBe(runtime);
  write('a.csv', 'tree\nash\n');
  const spec = { source: 'a.csv', table: 't', connection: 'sales' };
  const { loadId } = await resultOf(await start(spec));
  await second.stop();
  expect(entries.map(({ meta }) => meta)).toContainEqual(
    expect.objectContaining({ loadId, step: 'publish', rows: 1 }),
  );
});
