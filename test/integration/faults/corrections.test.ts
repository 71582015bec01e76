import { expect, onTestFinished, test } from 'vitest';
import { undoLoad } from '../../../steps/audit/undo.js';
import { openDatabase } from '../../../warehouse/database.js';
import { audit, numberedCsv } from '../../support/audit.js';
import { startProxy, transactions } from '../../support/proxy.js';
import { fingerprint, startReaders } from '../../support/readers.js';
import { failureOf, useSteps } from '../../support/steps.js';

const loader = useSteps();
const spec = { source: 'a.csv', table: 't' };

test.each([
  [{ mode: 'replace' }, 'loseCommit', 2],
  [{ mode: 'replace' }, 'loseCommitAnswer', 1],
  [{ onChangedFile: 'replace' }, 'loseCommit', 2],
  [{ onChangedFile: 'replace' }, 'loseCommitAnswer', 1],
])('with %j and %s, readers see the old rows or the new', async (correction, fault, attempts) => {
  const { db, probes } = loader;
  loader.write('a.csv', numberedCsv('old', 30));
  await loader.load(spec);
  const before = await db.value(fingerprint('t'));
  const readers = await startReaders(db.url, ['t']);
  const proxy = await startProxy(db.url);
  onTestFinished(async () => void (await Promise.all([readers.stop(), proxy.close()])));
  const connection = `flaky${new URL(proxy.url).port}`;
  loader.connections.set(connection, proxy.url);

  const path = loader.write('a.csv', numberedCsv('new', 20));
  const fired = proxy[fault](transactions.publish);
  const gate = probes.holdOnce('publish.beforeCommit');
  const loading = loader.load({ ...spec, ...correction, connection });
  await gate.reached;
  await readers.look();
  gate.release();
  await fired;

  const result = await loading;
  expect(result).toMatchObject({ firstKey: '1', lastKey: '20', rowsRemoved: 30 });
  expect(probes.seen('publish.locked', { loadId: result.loadId })).toHaveLength(attempts);
  await audit(db, 't', [path]);
  expect((await readers.stop()).t).toEqual([before, await db.value(fingerprint('t'))]);
});

test('an undo that loses its connection happens whole or not at all, and can be run again', async () => {
  const { db } = loader;
  const path = loader.write('a.csv', numberedCsv('a', 10));
  const { loadId } = await loader.load(spec);
  const before = await db.value(fingerprint('t'));
  const readers = await startReaders(db.url, ['t']);
  const proxy = await startProxy(db.url);
  const flaky = openDatabase(proxy.url);
  onTestFinished(async () => {
    await Promise.all([readers.stop(), flaky.close()]);
    await proxy.close();
  });
  async function undoUnder(fault) {
    const fired = proxy[fault](transactions.publish);
    await expect(undoLoad(flaky, loadId)).rejects.toMatchObject({ code: 'DATABASE_UNAVAILABLE' });
    await fired;
  }

  await undoUnder('loseCommit');
  await audit(db, 't', [path]);
  expect((await loader.load(spec)).files, 'it is remembered').toEqual({ loaded: 0, skipped: 1 });

  await undoUnder('loseCommitAnswer');
  expect(await undoLoad(flaky, loadId)).toMatchObject({ undone: false, rowsRemoved: 0 });
  await audit(db, 't', []);
  await loader.load(spec);
  await audit(db, 't', [path]);
  expect((await readers.stop()).t.filter((view) => view !== null)).toEqual([before]);
});

test('a slow replace does not overwrite a newer one', async () => {
  const replace = (name) => ({
    source: loader.write(name, numberedCsv(name, 3)),
    table: 't',
    mode: 'replace',
  });
  await loader.load(replace('first.csv'));
  const gate = loader.probes.holdOnce('publish.beforeLock');
  const slow = await loader.start(replace('slow.csv'));
  await gate.reached;
  const newer = replace('newer.csv');
  await loader.load(newer);
  gate.release();
  expect((await failureOf(slow)).code).toBe('SUPERSEDED');
  await audit(loader.db, 't', [newer.source]);
});
