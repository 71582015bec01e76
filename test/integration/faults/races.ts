import { randomUUID } from 'node:crypto';
import { expect, onTestFinished, vi } from 'vitest';
import { openDatabase } from '../../../warehouse/database.js';
import { audit, numberedCsv } from '../../support/audit.js';
import { Probes } from '../../support/probes.js';

export const columns = 'batch text, n bigint, memo text';

/** Files of ten rows and a partition each, and the spec that loads them into `t`. */
export function input(loader, ...labels) {
  const contents = labels.map((label) => numberedCsv(label, 10));
  const paths = labels.map((label, at) => loader.write(`${label}.csv`, contents[at]));
  const source = paths.map((files) => ({ files }));
  return { paths, spec: { table: 't', source, partitionBytes: contents[0].length } };
}

/** Starts a load, and resolves once it is held at `point`. */
export async function heldAt(loader, spec, point, details = {}) {
  const gate = loader.probes.holdOnce(point, details);
  const handle = await loader.start(spec);
  const ended = handle.result().then(() => Promise.reject(new Error(`Never reached ${point}`)));
  const { loadId, generation } = await Promise.race([gate.reached, ended]);
  return { handle, gate, loadId, ref: { loadId, generation, connection: 'default' } };
}

/** Runs a step as an attempt that Temporal has given up on, and that no cancellation reaches. */
export function zombie(loader, step, ...args) {
  const probes = new Probes();
  const db = openDatabase(loader.db.url);
  onTestFinished(() => {
    probes.reset();
    return db.close();
  });
  const context = {
    db,
    access: { kind: 'user', cwd: loader.folder },
    workflow: { namespace: 'default', workflowId: 'zombie', runId: 'zombie', taskQueue: 'zombie' },
    signal: new AbortController().signal,
    probe: probes.probe,
    measure() {},
  };
  const run = () => step(context, ...args);
  /** Resolves to a function that lets the attempt go on, and gives its outcome. */
  async function runUntil(point) {
    const gate = probes.holdOnce(point);
    const outcome = run();
    await Promise.race([gate.reached, outcome]);
    expect(probes.seen(point)).not.toEqual([]);
    return () => {
      gate.release();
      return outcome;
    };
  }
  return { probes, run, runUntil };
}

export async function untilSessions(db, condition, count) {
  const sql = `select count(*)::int from pg_stat_activity
    where datname = current_database() and ${condition}`;
  await vi.waitFor(async () => expect(await db.value(sql), condition).toBe(count), {
    timeout: 30_000,
    interval: 100,
  });
}

export const untilOneWaitsForALock = (db) => untilSessions(db, `wait_event_type = 'Lock'`, 1);

export const stateOf = (db, loadId) =>
  db.value('select state from gapfree.loads where id = $1', [loadId]);

/** `table` holds exactly these files, and no staging is left. */
export async function auditAll(db, paths, table = 't') {
  await audit(db, table, paths);
  expect(await db.stagingTables()).toEqual([]);
}

/** Resets a workflow to one of its finished tasks: 0 is the first, -1 the last. */
export async function resetWorkflow(client, workflowId, task) {
  const { events } = await client.workflow.getHandle(workflowId).fetchHistory();
  const tasks = events.filter((event) => event.workflowTaskCompletedEventAttributes);
  const { runId } = await client.workflowService.resetWorkflowExecution({
    namespace: 'default',
    workflowExecution: { workflowId },
    workflowTaskFinishEventId: tasks.at(task).eventId,
    reason: 'test',
    requestId: randomUUID(),
  });
  return client.workflow.getHandle(workflowId, runId);
}

/** An attempt that is held in its transaction hangs up when a cancellation reaches it. */
export function untilHeldAttemptHangsUp(db) {
  return untilSessions(db, `application_name = 'gapfree' and state = 'idle in transaction'`, 0);
}
