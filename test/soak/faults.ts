import { randomUUID } from 'node:crypto';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ProbePoint } from '../../core/probes.js';
import { dropSql } from './dropped-table.js';
import { milestones } from './killed-command.js';
import type { PlannedLoad, Scenario } from './kinds/kind.js';
import { dumpAndRestore } from './restored-table.js';
import { persist, type Rig } from './rig.js';
import { stepsOn, untilResumed } from './running-steps.js';
import type { Tally } from './tally.js';
import type { SoakWorker } from './worker.js';

export interface Scene {
  rig: Rig;
  tally: Tally;
  table: string;
  scenario: Scenario;
  load: PlannedLoad;
  /** The workflow and the worker whose step is being held. */
  workflowId: string;
  worker: SoakWorker;
  /** From 0 to 1, drawn from the seed. */
  dice: number;
  /** Lets the step go on before `inject` has ended. */
  resume(): void;
}

export interface Fault {
  name: string;
  /** Those that restart a process are rare, because they cost the most. */
  weight: number;
  points: ProbePoint[];
  /** How the load may end, apart from succeeding. Every other end is a violation. */
  mayEnd?: string[];
  /** It strikes only a load that has an `ownFile`. */
  needsFile?: boolean;
  /** It strikes a workflow, whichever step is held: the one that was started, or a load of that pipeline. */
  strikes?: 'root' | 'child';
  /** Says whether the fault fired. */
  inject?(scene: Scene): boolean | Promise<boolean>;
}

const beforeCommits: ProbePoint[] = [
  'plan.beforeCommit',
  'allocate.beforeCommit',
  'stage.beforeCommit',
  'publish.beforeCommit',
];
const inTransaction: ProbePoint[] = [
  ...beforeCommits,
  'stage.copying',
  'stage.beforeReceipt',
  'publish.beforeLock',
  'publish.locked',
];
const midway: ProbePoint[] = [
  'plan.committed',
  'count.started',
  'count.beforeCommit',
  'count.committed',
  'allocate.committed',
  'stage.started',
  'stage.committed',
];
const anywhere: ProbePoint[] = [
  ...inTransaction,
  ...midway,
  'publish.committed',
  'cleanUp.started',
  'cleanUp.committed',
];

export const fileChanged: Fault = {
  name: 'file changed',
  weight: 8,
  points: midway,
  mayEnd: ['FILE_CHANGED'],
  needsFile: true,
  inject({ rig, load: { ownFile } }) {
    const path = join(rig.folder, ownFile.path);
    writeFileSync(`${path}.new`, ownFile.changed);
    renameSync(`${path}.new`, path);
    return true;
  },
};

export const reset: Fault = {
  name: 'workflow reset',
  strikes: 'root',
  weight: 8,
  points: anywhere,
  async inject({ rig: { client }, workflowId, dice }) {
    const { events } = await client.workflow.getHandle(workflowId).fetchHistory();
    const tasks = events.filter((event) => event.workflowTaskCompletedEventAttributes);
    const { runId } = await client.workflow.getHandle(workflowId).describe();
    await client.workflowService.resetWorkflowExecution({
      namespace: 'default',
      workflowExecution: { workflowId, runId },
      workflowTaskFinishEventId: tasks[Math.floor(dice * tasks.length)].eventId,
      requestId: randomUUID(),
      reason: 'soak',
    });
    return true;
  },
};

const cancelled: Fault = {
  name: 'workflow cancelled',
  strikes: 'root',
  weight: 16,
  points: anywhere,
  mayEnd: ['cancelled'],
  async inject({ rig, workflowId, dice }) {
    await rig.client.workflow.getHandle(workflowId).cancel();
    // The step hears of it with a heartbeat, or races on.
    if (dice < 0.4) await sleep(2000);
    return true;
  },
};

const terminated: Fault = {
  name: 'workflow terminated',
  strikes: 'root',
  weight: 14,
  points: anywhere,
  mayEnd: ['terminated'],
  async inject({ rig, workflowId }) {
    await rig.client.workflow.getHandle(workflowId).terminate();
    return true;
  },
};

/** It has no `inject`: the load is run in another way, by `runKilledCommand`. */
export const commandKilled: Fault = {
  name: 'command SIGKILL',
  weight: 3,
  points: Object.keys(milestones) as ProbePoint[],
  needsFile: true,
};

export const tableDropped: Fault = {
  name: 'table dropped',
  weight: 8,
  points: [...midway, 'stage.beforeCommit', 'publish.beforeLock'],
  async inject({ rig, table, scenario }) {
    await rig.query(dropSql(table, scenario));
    return true;
  },
};

export const faults: Fault[] = [
  {
    name: 'worker SIGKILL',
    weight: 3,
    points: anywhere,
    async inject({ rig, tally, workflowId, worker }) {
      const { steps } = await stepsOn(rig, workflowId, worker.identity);
      if (!worker.end('SIGKILL')) return false;
      const killedAt = performance.now();
      await untilResumed(rig, workflowId, steps);
      tally.resumeMs.push(performance.now() - killedAt);
      return true;
    },
  },
  commandKilled,
  {
    name: 'attempt timed out',
    weight: 8,
    points: [...inTransaction, ...midway],
    async inject({ rig, workflowId, worker, dice }) {
      const { runId, steps } = await stepsOn(rig, workflowId, worker.identity);
      for (const { activityId } of steps) {
        await rig.client.activity.fail({ workflowId, runId, activityId }, new Error('Timed out'));
      }
      // It goes on before its retry or beside it, until its next heartbeat is refused.
      await sleep(dice * 800);
      return steps.length > 0;
    },
  },
  { name: 'worker SIGTERM', weight: 1.5, points: anywhere, inject: (s) => s.worker.end('SIGTERM') },
  {
    name: 'worker SIGSTOP',
    weight: 1.5,
    points: inTransaction,
    // Past the heartbeat timeout, and sometimes past the limit on idle transactions.
    inject: ({ worker, dice }) => worker.freeze(11_000 + dice * 6000),
  },
  {
    name: 'PostgreSQL crash',
    weight: 1.5,
    points: ['stage.committed', 'publish.beforeLock', 'publish.beforeCommit', 'publish.committed'],
    inject: ({ rig }) => rig.crash('postgres'),
  },
  { name: 'Temporal kill', weight: 1, points: anywhere, inject: (s) => s.rig.crash('temporal') },
  { name: 'connections cut', weight: 10, points: inTransaction, inject: (s) => s.rig.wire.cut() },
  {
    name: 'COMMIT answer lost',
    weight: 20,
    points: [...beforeCommits, 'publish.beforeCommit'],
    inject: ({ rig, resume }) =>
      new Promise((resolve) => {
        rig.wire.loseCommitAnswer(() => resolve(true));
        resume();
      }),
  },
  cancelled,
  terminated,
  ofChild(cancelled, ['CANCELLED']),
  ofChild(terminated, ['ABANDONED']),
  ofChild(reset),
  reset,
  fileChanged,
  {
    name: 'file vanished',
    weight: 8,
    points: midway,
    mayEnd: ['FILE_CHANGED', 'NO_FILES', 'SOURCE_UNREADABLE'],
    needsFile: true,
    inject({ rig, load }) {
      rmSync(join(rig.folder, load.ownFile.path));
      return true;
    },
  },
  {
    name: 'table altered',
    weight: 8,
    points: [...midway, 'publish.beforeLock'],
    async inject({ rig, table, dice }) {
      const column = `added_${Math.floor(dice * 1e9)}`;
      await rig.query(`set local lock_timeout = '3s'; alter table ${table} add ${column} text`);
      return true;
    },
  },
  tableDropped,
  {
    name: 'dump and restore',
    weight: 6,
    points: [...midway, 'stage.beforeCommit', 'publish.beforeLock', 'publish.committed'],
    async inject({ rig, table, scenario }) {
      await dumpAndRestore(rig, [table, ...(scenario.otherTables ?? [])]);
      return true;
    },
  },
  {
    name: 'a publication',
    weight: 4,
    points: [...midway, 'publish.beforeLock'],
    async inject({ rig, dice, resume }) {
      const name = `everything_${Math.floor(dice * 1e9)}`;
      try {
        await rig.query(`create publication ${name} for all tables`);
        resume();
        // Not for good, because no load adopts its table while there is one.
        await sleep(3000);
      } finally {
        await persist(() => rig.query(`drop publication if exists ${name}`));
      }
      return true;
    },
  },
  triggerFault('trigger swallows rows', 'ROWS_ALTERED', {
    create: (table) => `trigger fault before insert on ${table}`,
    body: 'return null',
  }),
  triggerFault('deferred constraint fails', 'CONSTRAINT_VIOLATION', {
    create: (table) => `constraint trigger fault after insert on ${table} initially deferred`,
    body: `raise 'refused'`,
  }),
];

/** A trigger that fires only for the rows of the load's own file, and so spares other loads. */
function triggerFault(name: string, code: string, { create, body }): Fault {
  return {
    name,
    weight: 5,
    points: [...midway, 'publish.beforeLock'],
    mayEnd: [code],
    needsFile: true,
    async inject({ rig, table, load, dice }) {
      const unique = `fault_${Math.floor(dice * 1e9)}`;
      await rig.query(`set local lock_timeout = '3s';
        create function ${unique}() returns trigger language plpgsql as $$ begin ${body}; end $$;
        create ${create(table).replace('fault', unique)} for each row
          when (new.file = '${load.ownFile.path}') execute function ${unique}()`);
      return true;
    },
  };
}

/** The same fault, for one of a pipeline's loads. */
function ofChild(fault: Fault, mayEnd?: string[]): Fault {
  return {
    ...fault,
    name: fault.name.replace('workflow', 'child'),
    strikes: 'child',
    mayEnd,
    async inject(scene) {
      const { raw } = await scene.rig.client.workflow.getHandle(scene.workflowId).describe();
      // Later digits of the dice, since the fault itself uses the first.
      const place = Math.floor(scene.dice * 1e6) % raw.pendingChildren.length;
      return fault.inject({ ...scene, workflowId: raw.pendingChildren[place].workflowId });
    },
  };
}
