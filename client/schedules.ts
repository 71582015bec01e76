import {
  type Client,
  isGrpcServiceError,
  ScheduleAlreadyRunning,
  type ScheduleDescription,
  type ScheduleHandle,
  ScheduleNotFoundError,
} from '@temporalio/client';
import { GapfreeError } from '../core/errors.js';
import type { Spec } from '../core/spec.js';
import { checkChanges, checkSchedule, type ScheduleChanges } from './check-schedule.js';
import { patiently, temporalFailed } from './connect.js';
import { isJobType, type Job } from './job.js';
import { lenient } from './lenient.js';
import { type ScheduleInfo, scheduleInfo } from './schedule-info.js';
import {
  changedTiming,
  invalidTiming,
  type ScheduleTiming,
  temporalTiming,
} from './schedule-timing.js';
import { jobWarnings, timingWarnings, workerWarnings } from './schedule-warnings.js';

export interface CreatedSchedule<J extends Job = Spec> extends ScheduleInfo<J> {
  warnings: string[];
}

/** One run waits behind the open one. It takes every new file, so more would find nothing. */
const overlap = 'BUFFER_ONE';
/** For the same reason, runs missed in an outage of Temporal are not worth making up. */
const catchupWindowMs = 60_000;
const describedAtOnce = 8;
const grpcInvalidArgument = 3;

/**
 * The Temporal Schedules of a namespace that start loads or pipelines. Rejects only with a
 * `GapfreeError`. `J` is what the caller knows them to run.
 */
export class Schedules {
  readonly #client: Client;

  constructor(
    client: Client,
    /** Where the runs of new schedules go. */
    private readonly taskQueue: string,
  ) {
    this.#client = client;
  }

  async create<J extends Job = Spec>(
    name: string,
    spec: J,
    timing: ScheduleTiming,
  ): Promise<CreatedSchedule<J>> {
    const { taskQueue } = this;
    const client = this.#client;
    const job = checkSchedule(name, spec, timing);
    return this.request(`create the schedule "${name}"`, name, async () => {
      const warnings = [
        ...(await workerWarnings(client, taskQueue)),
        ...jobWarnings(job),
        ...timingWarnings(timing),
      ];
      const handle = await client.schedule
        .create({
          scheduleId: name,
          spec: temporalTiming(timing),
          policies: { overlap, catchupWindow: catchupWindowMs, pauseOnFailure: false },
          action: { type: 'startWorkflow', workflowId: name, taskQueue, ...job.start },
        })
        .catch((error) => Promise.reject(refusalOf(error, name)));
      const created = await handle.describe();
      if (neverRuns(created)) {
        await handle.delete();
        throw wouldNeverRun(timing);
      }
      return { ...(await scheduleInfo<J>(client, created)), warnings };
    });
  }

  /** Changes what is named. The rest stays, as do its queue, its pause and its past runs. */
  async update<J extends Job = Spec>(
    name: string,
    changes: ScheduleChanges<J>,
  ): Promise<CreatedSchedule<J>> {
    const client = this.#client;
    const job = checkChanges(changes);
    const { spec: _, ...timing } = changes;
    return this.onSchedule('update', name, async (_, before) => {
      // Not the lenient client, which would write back nothing for what it cannot decode.
      const handle = client.schedule.getHandle(name);
      await handle
        .update((current) => ({
          ...current,
          spec: changedTiming(current.spec, timing),
          action: { ...current.action, ...job?.start },
        }))
        .catch((error) => Promise.reject(refusalOf(error, name)));
      const after = await handle.describe();
      if (timing.cron !== undefined && neverRuns(after)) {
        await handle.update((current) => ({
          ...current,
          spec: before.spec,
          action: before.action,
        }));
        throw wouldNeverRun(timing);
      }
      const info = await scheduleInfo<J>(client, after);
      const warnings = [
        ...(await workerWarnings(client, info.taskQueue)),
        ...(job ? jobWarnings(job) : []),
        ...timingWarnings({ every: info.every, timeZone: timing.timeZone }),
      ];
      return { ...info, warnings };
    });
  }

  describe<J extends Job = Spec>(name: string): Promise<ScheduleInfo<J>> {
    return this.onSchedule('describe', name, (_, found) => scheduleInfo<J>(this.#client, found));
  }

  /** By name, on every task queue. Temporal may take a moment to list a new schedule. */
  async list<J extends Job = Spec>(): Promise<ScheduleInfo<J>[]> {
    const names: string[] = [];
    await this.request('list the schedules', '', async () => {
      for await (const { scheduleId, action } of lenient(this.#client).schedule.list()) {
        // The entry of a new schedule may not have its action yet.
        if (!action || isJobType(action.workflowType)) names.push(scheduleId);
      }
    });
    names.sort();
    const unlessGone = (error: GapfreeError): never[] => {
      if (error.code === 'SCHEDULE_NOT_FOUND') return [];
      throw error;
    };
    const schedules: ScheduleInfo<J>[] = [];
    while (names.length > 0) {
      const batch = names.splice(0, describedAtOnce).map((name) => this.describe<J>(name));
      schedules.push(...(await Promise.all(batch.map((one) => one.catch(unlessGone)))).flat());
    }
    return schedules;
  }

  /** A run that is open carries on. */
  pause(name: string): Promise<void> {
    return this.onSchedule('pause', name, (handle) => handle.pause('Paused with gapfree'));
  }

  resume(name: string): Promise<void> {
    return this.onSchedule('resume', name, (handle) => handle.unpause('Resumed with gapfree'));
  }

  /** Asks for a run now, or after the open one, even if paused. Does not wait for it. */
  trigger(name: string): Promise<{ warnings: string[] }> {
    return this.onSchedule('trigger', name, async (handle, { action }) => {
      const warnings = await workerWarnings(this.#client, action.taskQueue);
      await handle.trigger(overlap);
      return { warnings };
    });
  }

  /** A run that is open carries on, and what was loaded stays. */
  delete(name: string): Promise<void> {
    return this.onSchedule('delete', name, (handle) => handle.delete());
  }

  /** Leaves alone the schedules of other programs that share the namespace. */
  private onSchedule<T>(
    verb: string,
    name: string,
    act: (handle: ScheduleHandle, description: ScheduleDescription) => Promise<T>,
  ): Promise<T> {
    return this.request(`${verb} the schedule "${name}"`, name, async () => {
      if (!name) throw notFound(name);
      const handle = lenient(this.#client).schedule.getHandle(name);
      const description = await handle.describe();
      if (!isJobType(description.action.workflowType)) throw notFound(name);
      return act(handle, description);
    });
  }

  private async request<T>(action: string, name: string, send: () => Promise<T>): Promise<T> {
    try {
      return await patiently(this.#client, send);
    } catch (error) {
      if (error instanceof GapfreeError) throw error;
      throw error instanceof ScheduleNotFoundError ? notFound(name) : temporalFailed(action, error);
    }
  }
}

function neverRuns({ info }: ScheduleDescription): boolean {
  return info.nextActionTimes.length === 0;
}

function wouldNeverRun({ cron, every }: ScheduleTiming): GapfreeError {
  return invalidTiming(`${JSON.stringify(cron ?? every)} would never run.`);
}

function refusalOf(error: unknown, name: string): unknown {
  if (error instanceof ScheduleAlreadyRunning) {
    return new GapfreeError('SCHEDULE_EXISTS', `There is already a schedule named "${name}".`, {
      remedy: '`gapfree schedule update` changes it.',
    });
  }
  const refused = (reason: string): GapfreeError =>
    invalidTiming(`Temporal refused the schedule: ${reason}`);
  // The SDK reports a timing that the server rejects as a TypeError.
  if (error instanceof TypeError) return refused(error.message);
  const cause = error instanceof Error ? error.cause : undefined;
  const invalid = isGrpcServiceError(cause) && cause.code === grpcInvalidArgument;
  return invalid ? refused(cause.details) : error;
}

function notFound(name: string): GapfreeError {
  return new GapfreeError('SCHEDULE_NOT_FOUND', `No schedule of loads is named "${name}".`, {
    remedy: '`gapfree schedule list` shows them.',
  });
}
