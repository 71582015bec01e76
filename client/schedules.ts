import {
  type Client,
  isGrpcServiceError,
  ScheduleAlreadyRunning,
  type ScheduleDescription,
  type ScheduleHandle,
  ScheduleNotFoundError,
} from '@temporalio/client';
import { GapfreeError } from '../core/errors.js';
import { loadSummary } from '../core/markdown.js';
import { workflowType } from '../core/names.js';
import type { ParsedSpec } from '../core/parse-spec.js';
import type { Spec } from '../core/spec.js';
import { readsStandardInput, standardInputRefused } from '../core/standard-input.js';
import { checkSpec } from './check-spec.js';
import { patiently, temporalFailed } from './connect.js';
import { lenient } from './lenient.js';
import { type ScheduleInfo, scheduleInfo } from './schedule-info.js';
import { invalidTiming, type ScheduleTiming, temporalTiming } from './schedule-timing.js';
import { scheduleWarnings, workerWarnings } from './schedule-warnings.js';

export interface CreatedSchedule extends ScheduleInfo {
  warnings: string[];
}

/** One run waits behind the open one. It takes every new file, so more would find nothing. */
const overlap = 'BUFFER_ONE';
/** For the same reason, runs missed in an outage of Temporal are not worth making up. */
const catchupWindowMs = 60_000;
const describedAtOnce = 8;
const grpcInvalidArgument = 3;

/** The Temporal Schedules of a namespace that start loads. Rejects only with a `GapfreeError`. */
export class Schedules {
  readonly #client: Client;

  constructor(
    client: Client,
    /** Where the runs of new schedules go. */
    private readonly taskQueue: string,
  ) {
    this.#client = client;
  }

  async create(name: string, spec: Spec, timing: ScheduleTiming): Promise<CreatedSchedule> {
    const { taskQueue } = this;
    const client = this.#client;
    const parsed = checkSchedule(name, spec, timing);
    return this.request(`create the schedule "${name}"`, name, async () => {
      const warnings = [
        ...(await workerWarnings(client, taskQueue)),
        ...scheduleWarnings(parsed, timing),
      ];
      const handle = await client.schedule
        .create({
          scheduleId: name,
          spec: temporalTiming(timing),
          policies: { overlap, catchupWindow: catchupWindowMs, pauseOnFailure: false },
          action: {
            type: 'startWorkflow',
            workflowType,
            workflowId: name,
            taskQueue,
            args: [spec],
            staticSummary: loadSummary(parsed),
          },
        })
        .catch((error) => Promise.reject(refusalOf(error, name)));
      const info = await scheduleInfo(client, await handle.describe());
      if (info.nextRunAt === null) {
        await handle.delete();
        throw invalidTiming(`${JSON.stringify(timing.cron ?? timing.every)} would never run.`);
      }
      return { ...info, warnings };
    });
  }

  describe(name: string): Promise<ScheduleInfo> {
    return this.onSchedule('describe', name, (_, found) => scheduleInfo(this.#client, found));
  }

  /** By name, on every task queue. Temporal may take a moment to list a new schedule. */
  async list(): Promise<ScheduleInfo[]> {
    const names: string[] = [];
    await this.request('list the schedules', '', async () => {
      for await (const { scheduleId, action } of lenient(this.#client).schedule.list()) {
        // The entry of a new schedule may not have its action yet.
        if (!action || action.workflowType === workflowType) names.push(scheduleId);
      }
    });
    names.sort();
    const unlessGone = (error: GapfreeError): never[] => {
      if (error.code === 'SCHEDULE_NOT_FOUND') return [];
      throw error;
    };
    const schedules: ScheduleInfo[] = [];
    while (names.length > 0) {
      const batch = names.splice(0, describedAtOnce).map((name) => this.describe(name));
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
      if (description.action.workflowType !== workflowType) throw notFound(name);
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

/** Everything that can be refused without asking Temporal. */
export function checkSchedule(name: string, spec: Spec, timing: ScheduleTiming): ParsedSpec {
  if (typeof name !== 'string' || !/^[\p{L}\p{N}][\p{L}\p{N}_.-]{0,99}$/u.test(name)) {
    throw new GapfreeError('INVALID_USAGE', `${JSON.stringify(name)} cannot name a schedule.`, {
      remedy: 'Use up to 100 letters, digits, "_", "." and "-", starting with a letter or digit.',
    });
  }
  temporalTiming(timing);
  const parsed = checkSpec(spec);
  if (readsStandardInput(parsed)) throw standardInputRefused('by a schedule');
  if (parsed.idempotencyKey !== undefined) {
    throw new GapfreeError('INVALID_SPEC', 'A schedule cannot have an idempotencyKey.', {
      remedy: 'Remove it: only the first run would load anything. Loaded files are skipped anyway.',
    });
  }
  return parsed;
}

function refusalOf(error: unknown, name: string): unknown {
  if (error instanceof ScheduleAlreadyRunning) {
    return new GapfreeError('SCHEDULE_EXISTS', `There is already a schedule named "${name}".`, {
      remedy:
        'To change it, delete it and create it again. Its table still knows the loaded files.',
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
