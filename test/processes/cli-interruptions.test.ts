import { Client, Connection } from '@temporalio/client';
import { expect, inject, onTestFinished, test } from 'vitest';
import { cliProject } from '../support/cli-project.js';

const loaded = ['1 ash', '2 elm', '3 oak'];

/** A `gapfree load` that has staged its rows, and cannot publish until `release`. */
async function heldLoad() {
  const project = await cliProject();
  const lock = await project.lockTable();
  const args = [...project.load, '--json'];
  const first = project.start(args);
  await lock.contended();
  const status = async () => (await project.run(['status', '--json'])).json.loads;
  return { ...project, args, first, status, release: lock.release, blocker: lock.pid };
}

async function terminate(workflowId: string) {
  const connection = await Connection.connect({ address: inject('temporalAddress') });
  onTestFinished(() => connection.close());
  await new Client({ connection }).workflow.getHandle(workflowId).terminate();
}

test('Ctrl-C cancels, and waits until the ledger says so', async () => {
  const { first, status, release, keys } = await heldLoad();
  first.child.kill('SIGINT');
  const { code, json } = await first.ended;
  expect([code, json.error.code]).toEqual([1, 'CANCELLED']);
  expect(await status()).toMatchObject([{ state: 'abandoned', loadId: json.error.loadId }]);
  await release();
  expect(await keys()).toEqual([]);
});

test('a second Ctrl-C does not wait for the verdict', async () => {
  const { first, db } = await heldLoad();
  // This keeps the ledger from giving any verdict.
  await db.query('BEGIN; LOCK gapfree.loads');
  const pressing = setInterval(() => first.child.kill('SIGINT'), 100);
  const { code, json } = await first.ended.finally(() => clearInterval(pressing));
  expect([code, json.error.code]).toEqual([1, 'OUTCOME_UNKNOWN']);
});

test('after kill -9, the same command joins the load and finishes it', async () => {
  const { first, args, run, status, release, keys, db } = await heldLoad();
  const receipts = async () => (await db.query('TABLE gapfree.receipts')).rows;
  const staged = await receipts();
  expect(staged).toHaveLength(1);
  first.child.kill('SIGKILL');
  await first.ended;
  const [open] = await status();
  expect(open).toMatchObject({ state: 'open', liveness: 'no-worker' });
  await release();

  const { json, stderr } = await run(args);
  expect(stderr).toContain('Joining');
  expect(json).toMatchObject({ loadId: open.loadId, status: 'published' });
  expect(await receipts(), 'nothing was staged again').toEqual(staged);
  expect(await keys()).toEqual(loaded);
});

test('cancel needs no worker, and the same command then loads afresh', async () => {
  const { first, args, run, status, release, keys } = await heldLoad();
  first.child.kill('SIGKILL');
  await first.ended;
  const [{ loadId }] = await status();
  expect((await run(['cancel', loadId, '--json'])).json).toMatchObject({ cancelled: true });
  await release();

  const { json } = await run(args);
  expect(json.status).toBe('published');
  expect(await status()).toMatchObject([
    { loadId: json.loadId, state: 'published' },
    { loadId, state: 'abandoned', error: { code: 'CANCELLED' } },
  ]);
  expect(await keys()).toEqual(loaded);
});

test('the same command twice at once is one load, which names its blocker, and both report it', async () => {
  const { first, args, start, release, keys, status, blocker } = await heldLoad();
  const second = start(args);
  await second.says('Joining');
  await first.says(`Blocked by pid ${blocker} (role`);
  expect((await status())[0].advice).toContain(`Blocked by pid ${blocker} (role`);
  await release();
  const runs = await Promise.all([first.ended, second.ended]);
  expect(runs.map(({ code }) => code)).toEqual([0, 0]);
  expect(runs[1].json).toEqual(runs[0].json);
  expect(await keys()).toEqual(loaded);
});

test('a terminated workflow is settled in the ledger', async () => {
  const { first, status } = await heldLoad();
  const [running] = await status();
  expect(running.liveness).toBe('running');
  await terminate(running.workflow.workflowId);
  const { code, json } = await first.ended;
  expect([code, json.error.code]).toEqual([1, 'ABANDONED']);
  expect(await status()).toMatchObject([{ state: 'abandoned' }]);
});

test('status says when the workflow of an open load is closed', async () => {
  const { first, run, status } = await heldLoad();
  first.child.kill('SIGKILL');
  await first.ended;
  const [{ workflow }] = await status();
  await terminate(workflow.workflowId);
  expect((await run(['status', workflow.workflowId])).stdout).toContain('workflow is closed');
});
