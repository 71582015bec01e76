import { Client, Connection } from '@temporalio/client';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { resetWorkflow } from '../../integration/faults/races.js';
import { cliProject } from '../../support/cli-project.js';

test('gapfree load follows resets of its workflow, and ends the load that one replaced', async () => {
  const { db, start, load, lockTable, keys } = await cliProject();
  const connection = await Connection.connect({ address: inject('temporalAddress') });
  onTestFinished(() => connection.close());
  const client = new Client({ connection });
  const lock = await lockTable();
  const running = start([...load, '--json']);
  await lock.contended();

  const loads = async () =>
    (await db.query('select * from gapfree.loads order by started_at')).rows;
  const [{ workflow_id: workflowId }] = await loads();
  await resetWorkflow(client, workflowId, -1);
  await resetWorkflow(client, workflowId, 0);
  await vi.waitFor(async () => expect(await loads()).toHaveLength(2), { timeout: 30_000 });
  await lock.release();

  const { code, json } = await running.ended;
  const [first, second] = await loads();
  expect([code, json.loadId]).toEqual([0, second.id]);
  expect(first.state).not.toBe('open');
  expect(await keys()).toEqual(['1 ash', '2 elm', '3 oak']);
  const staging = await db.query(`select from pg_class where relname like 'stage\\_%'`);
  expect(staging.rowCount).toBe(0);
});
