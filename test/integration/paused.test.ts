import { randomUUID } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { isWorkflowClosed } from '../../activities/workflow-state.js';
import { loadStatus } from '../../cli/status/load-status.js';
import { WorkflowFinder } from '../../cli/workflow-finder.js';
import { connectTemporal } from '../../client/connect.js';
import { findLatestRun } from '../../client/find-workflow.js';
import { Schedules } from '../../client/schedules.js';
import { startOrJoinLoad } from '../../client/start-load.js';
import { startServer } from '../../stack/server.js';
import { temporal, temporalUrls } from '../../stack/temporal.js';
import { temporaryHome } from '../support/stack-home.js';

const withPause = {
  ...temporal,
  async prepare(home, log) {
    const commandFor = await temporal.prepare(home, log);
    return (ports) => {
      const command = commandFor(ports);
      command.args.push('--dynamic-config-value=frontend.WorkflowPauseEnabled=true');
      return command;
    };
  },
};

test('a paused workflow is open to the sweeper, status, find, cancel and its schedule', async () => {
  const { home, remove } = temporaryHome();
  onTestFinished(remove);
  const server = await startServer(withPause, { home, log() {}, ports: 'free' });
  const namespace = 'default';
  const address = temporalUrls(server).temporalAddress;
  const client = await connectTemporal({ connectionOptions: { address }, namespace });
  onTestFinished(() => client.connection.close());

  const spec = { source: 'a.csv', table: 't' };
  const schedules = new Schedules(client, 'nobody');
  await schedules.create('s', spec, { every: '36500d' });
  await schedules.trigger('s');
  const running = async () => (await schedules.describe('s')).running;
  await expect.poll(running, { timeout: 60_000 }).toBeTruthy();
  const workflowId = await running();
  const { runId } = await findLatestRun(client, workflowId);
  const place = { namespace, workflowId, runId, taskQueue: 'nobody' };
  await client.workflowService.pauseWorkflowExecution({ ...place, requestId: randomUUID() });

  const activity = { client, info: { namespace }, sleep: () => new Promise(() => {}) };
  expect(await isWorkflowClosed(activity, place)).toBe(false);
  expect(await running()).toBe(workflowId);
  const finder = Object.assign(new WorkflowFinder(), { client: async () => client });
  expect(await loadStatus({ state: 'open', workflow: place }, finder)).toMatchObject({
    liveness: 'paused',
    advice: expect.stringContaining('Unpausing'),
  });
  const handle = await finder.find(place);
  expect(await handle.isOpen()).toBe(true);
  await handle.cancel();
  expect(await startOrJoinLoad(client, spec, place)).toMatchObject({
    joined: true,
    cancelRequested: true,
  });

  await client.workflow.getHandle(workflowId).terminate();
  expect(await isWorkflowClosed(activity, place)).toBe(true);
});
