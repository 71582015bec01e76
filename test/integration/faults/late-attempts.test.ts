import { expect, test } from 'vitest';
import { publish } from '../../../steps/publish.js';
import { stage } from '../../../steps/stage.js';
import { resultOf, useSteps } from '../../support/steps.js';
import { auditAll, columns, heldAt, input, untilOneWaitsForALock, zombie } from './races.js';
import { useReaders } from './scene.js';

const loader = useSteps();
useReaders(loader);
const { probes } = loader;

test('a stage attempt that commits after its retry is fenced by the receipt', async () => {
  const { paths, spec } = input(loader, 'a');
  const { handle, gate, ref } = await heldAt(loader, spec, 'stage.started');
  const late = zombie(loader, stage, ref, 0);
  const finishLate = await late.runUntil('stage.beforeReceipt');
  const retry = probes.holdOnce('stage.committed');
  gate.release();
  await retry.reached;

  expect(await finishLate()).toEqual({ rows: 10 });
  expect(late.probes.seen('stage.fenced')).toHaveLength(1);
  expect(await loader.db.stagingTables()).toHaveLength(1);
  retry.release();
  await resultOf(handle);
  await auditAll(loader.db, paths);
});

test('a retry waits for a stage attempt that is about to commit, and gives way', async () => {
  const { paths, spec } = input(loader, 'a');
  const { handle, gate, ref } = await heldAt(loader, spec, 'stage.started');
  const finishFirst = await zombie(loader, stage, ref, 0).runUntil('stage.beforeCommit');
  gate.release();
  await untilOneWaitsForALock(loader.db);
  await finishFirst();

  await resultOf(handle);
  expect(probes.partitions('stage.fenced')).toEqual([0]);
  await auditAll(loader.db, paths);
});

test('overlapping publish attempts move the rows once, and give the same result', async () => {
  await loader.db.query(`create table t (sk bigint primary key, ${columns})`);
  const { paths, spec } = input(loader, 'a');
  // With reload, file memory cannot stand in for the ledger check.
  const { handle, gate, ref } = await heldAt(loader, { ...spec, reload: true }, 'stage.committed');
  const finishFirst = await zombie(loader, publish, ref).runUntil('publish.beforeCommit');
  const retry = zombie(loader, publish, ref).run();
  await untilOneWaitsForALock(loader.db);
  const [first, second] = await Promise.all([finishFirst(), retry]);
  expect(second).toEqual(first);

  gate.release();
  expect(await resultOf(handle)).toEqual(first.result);
  expect(probes.seen('publish.locked')).toEqual([]);
  await auditAll(loader.db, paths);
});

test('attempts of an older generation commit nothing', async () => {
  const { paths, spec } = input(loader, 'a');
  const { handle, gate, ref } = await heldAt(loader, spec, 'stage.started');
  const finishOld = await zombie(loader, stage, ref, 0).runUntil('stage.beforeReceipt');
  await loader.db.query(`create table t (sk bigint primary key, ${columns})`);
  const replanned = probes.holdOnce('stage.started', { generation: 2 });
  gate.release();
  await replanned.reached;

  await expect(finishOld()).rejects.toThrow('newer plan');
  await expect(zombie(loader, publish, ref).run()).rejects.toThrow('newer plan');
  expect(await loader.db.stagingTables()).toEqual([]);
  replanned.release();
  await resultOf(handle);
  await auditAll(loader.db, paths);
});

test('attempts that commit after abandon leave nothing', async () => {
  const { spec } = input(loader, 'a');
  const { handle, ref } = await heldAt(loader, spec, 'stage.started');
  const finishLate = await zombie(loader, stage, ref, 0).runUntil('stage.beforeReceipt');
  await handle.cancel();
  await expect(handle.result()).rejects.toThrow('cancelled');

  await expect(finishLate()).rejects.toMatchObject({ code: 'CANCELLED' });
  await expect(zombie(loader, publish, ref).run()).rejects.toMatchObject({ code: 'CANCELLED' });
  expect(await loader.db.stagingTables()).toEqual([]);
  expect(await loader.db.exists('t')).toBe(false);
});
