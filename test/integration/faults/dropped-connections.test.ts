import { afterAll, beforeAll, expect, test } from 'vitest';
import { startProxy, transactions } from '../../support/proxy.js';
import { useSteps } from '../../support/steps.js';
import { auditAll, columns, input } from './races.js';
import { watchForParts } from './scene.js';

const loader = useSteps();
let proxy: Awaited<ReturnType<typeof startProxy>>;
beforeAll(async () => {
  proxy = await startProxy(loader.db.url);
  loader.connections.set('flaky', proxy.url);
});
afterAll(() => proxy.close());

test.each([
  ['during COPY', () => proxy.cutDuringCopy(), { copies: 2, moves: 1 }],
  ["before stage's COMMIT", () => proxy.loseCommit(transactions.stage), { copies: 2, moves: 1 }],
  [
    "after stage's COMMIT",
    () => proxy.loseCommitAnswer(transactions.stage),
    { copies: 1, moves: 1 },
  ],
  [
    "before publish's COMMIT",
    () => proxy.loseCommit(transactions.publish),
    { copies: 1, moves: 2 },
  ],
  [
    "after publish's COMMIT",
    () => proxy.loseCommitAnswer(transactions.publish),
    { copies: 1, moves: 1 },
  ],
])('the connection drops %s', async (_, arm, attempts) => {
  const { db, probes } = loader;
  await db.query(`create table t (sk bigint primary key, ${columns})`);
  const { paths, spec } = input(loader, 'a');
  const expectNoParts = await watchForParts(db, ['t']);
  const fired = arm();

  const result = await loader.load({ ...spec, connection: 'flaky' });
  await fired;
  expect(result).toMatchObject({ status: 'published', firstKey: '1', lastKey: '10' });
  expect({
    copies: probes.seen('stage.started').length,
    moves: probes.seen('publish.locked').length,
  }).toEqual(attempts);
  await auditAll(db, paths);
  await expectNoParts();
});
