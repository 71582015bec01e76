import { GapfreeError } from '../core/errors.js';
import { readsStandardInput, standardInputRefused } from '../core/standard-input.js';
import { type CheckedJob, checkJob, type Job } from './job.js';
import { changedTiming, type ScheduleTiming, temporalTiming } from './schedule-timing.js';

/** What to change in a schedule. A `spec` replaces the whole of the old one. */
export interface ScheduleChanges<J extends Job = Job> extends ScheduleTiming {
  spec?: J;
}

/** Everything that can be refused without asking Temporal. */
export function checkSchedule(name: string, job: Job, timing: ScheduleTiming): CheckedJob {
  if (typeof name !== 'string' || !/^[\p{L}\p{N}][\p{L}\p{N}_.-]{0,99}$/u.test(name)) {
    throw new GapfreeError('INVALID_USAGE', `${JSON.stringify(name)} cannot name a schedule.`, {
      remedy: 'Use up to 100 letters, digits, "_", "." and "-", starting with a letter or digit.',
    });
  }
  temporalTiming(timing);
  return checkScheduled(job);
}

/** The same for an update. Returns the new job, if there is one. */
export function checkChanges(changes: ScheduleChanges): CheckedJob | undefined {
  const { spec, ...timing } = changes ?? {};
  changedTiming({}, timing);
  if (spec !== undefined) return checkScheduled(spec);
  if (Object.values(timing).some((value) => value !== undefined)) return undefined;
  throw new GapfreeError('INVALID_USAGE', 'The update names nothing to change.', {
    remedy: 'Give a cron, an interval, a time zone, or a spec.',
  });
}

function checkScheduled(job: Job): CheckedJob {
  const checked = checkJob(job);
  if (checked.loads.some(readsStandardInput)) throw standardInputRefused('by a schedule');
  if (checked.loads.some(({ idempotencyKey }) => idempotencyKey !== undefined)) {
    throw new GapfreeError('INVALID_SPEC', 'A schedule cannot have an idempotencyKey.', {
      remedy: 'Remove it: only the first run would load anything. Loaded files are skipped anyway.',
    });
  }
  return checked;
}
