import { expect, onTestFinished, test } from 'vitest';
import { postgres } from '../../../stack/postgres.js';
import { stopServer } from '../../../stack/server.js';
import { startStack } from '../../../stack/stack.js';
import { temporal } from '../../../stack/temporal.js';
import { auditAll, heldAt, input } from '../../integration/faults/races.js';
import { processScene, watchForParts } from '../../integration/faults/scene.js';
import { resultOf } from '../../support/outcome.js';
import { temporaryHome } from '../../support/stack-home.js';

/** A scene with one server of its own, which it may crash. */
async function sceneWithOwn(server) {
  const { home, remove } = temporaryHome();
  onTestFinished(remove);
  const wanted = { postgres: server === postgres, temporal: server === temporal };
  const restart = () => startStack({ home, ...wanted, ports: 'free' });
  const scene = await processScene(await restart());
  await scene.startWorker();
  return { ...scene, restart, crash: (signal) => stopServer(server, home, [signal]) };
}

test('PostgreSQL crashes between stage and publish, which empties staging', async () => {
  const scene = await sceneWithOwn(postgres);
  const { db, probes } = scene;
  const { paths, spec } = input(scene, 'a', 'b');
  const expectNoParts = await watchForParts(db, ['t']);
  const { handle, gate } = await heldAt(scene, spec, 'publish.beforeLock');

  // SIGQUIT skips the checkpoint, so the server must recover.
  expect(await scene.crash('SIGQUIT')).toBe(true);
  await scene.restart();
  const [staging] = await db.stagingTables();
  expect(await db.value(`select count(*) from gapfree.${staging}`), 'the fault fired').toBe('0');
  gate.release();

  expect(await resultOf(handle)).toMatchObject({ firstKey: '1', lastKey: '20' });
  expect(probes.partitions('publish.partitionLost')).toEqual([0, 1]);
  await auditAll(db, paths);
  await expectNoParts();
});

test('Temporal is killed while a load commits, and restarted', async () => {
  const scene = await sceneWithOwn(temporal);
  const { db, probes } = scene;
  const { paths, spec } = input(scene, 'a', 'b');
  const expectNoParts = await watchForParts(db, ['t']);
  // Nobody waits for the result yet: the SDK would go on retrying that call after the test.
  const gate = probes.holdOnce('publish.beforeCommit');
  const handle = await scene.start(spec);
  await gate.reached;

  expect(await scene.crash('SIGKILL')).toBe(true);
  gate.release();
  await probes.waitFor('publish.committed');
  await scene.restart();

  await probes.waitFor('cleanUp.committed');
  expect(await resultOf(handle)).toMatchObject({ firstKey: '1', lastKey: '20' });
  expect(probes.seen('publish.locked')).toHaveLength(1);
  await auditAll(db, paths);
  await expectNoParts();
});
