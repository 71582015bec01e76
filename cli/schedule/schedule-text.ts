import type { ScheduledRun, ScheduleInfo } from '../../client/schedule-info.js';
import type { LoadResult } from '../../core/result.js';
import { counted } from '../../core/text.js';
import { errorText } from '../output/error-text.js';
import { aligned, changesText, time } from '../output/format.js';
import { printable } from '../output/safe-text.js';

export function createdText(schedule: ScheduleInfo): string {
  const next = schedule.nextRunAt ? `\nNext run: ${time(schedule.nextRunAt)} UTC` : '';
  return `Created the schedule ${schedule.name}: ${timingText(schedule)}.${next}`;
}

export function schedulesText(schedules: ScheduleInfo[]): string {
  if (schedules.length === 0) return 'No schedules yet.';
  const table = aligned([
    ['SCHEDULE', 'TABLE', 'WHEN', 'STATE', 'LAST RUN (UTC)', 'LAST RESULT', 'NEXT RUN (UTC)'],
    ...schedules.map((schedule) => [
      schedule.name,
      // Another tool may have made the schedule, with any input.
      String(schedule.spec?.table ?? ''),
      timingText(schedule),
      stateText(schedule),
      schedule.lastRun ? time(schedule.lastRun.startedAt) : '',
      schedule.lastRun ? outcomeText(schedule.lastRun) : '',
      schedule.nextRunAt ? time(schedule.nextRunAt) : '',
    ]),
  ]);
  const notes = schedules.flatMap(({ name, lastRun }) =>
    [
      ...(lastRun?.error ? [errorText(lastRun.error)] : []),
      ...newsOf(lastRun?.result).map((warning) => `Warning: ${warning}`),
    ].map((note) => `${printable(name)}: ${note}`),
  );
  return [table, ...notes].join('\n\n');
}

/** Skipping loaded files is a schedule's routine, unless their rows have gone from the table. */
function newsOf(result: LoadResult | null | undefined): string[] {
  const { warnings = [], warningDetails = [] } = result ?? {};
  return warnings.filter((_, at) => warningDetails[at]?.code !== 'ALREADY_LOADED');
}

function timingText({ cron, every, timeZone }: ScheduleInfo): string {
  return every ? `every ${every}` : `${cron ?? 'custom'} (${timeZone})`;
}

function stateText({ paused, running }: ScheduleInfo): string {
  if (running) return paused ? 'paused, running' : 'running';
  return paused ? 'paused' : 'active';
}

function outcomeText({ result, error }: ScheduledRun): string {
  if (error) return error.code === 'CANCELLED' ? 'cancelled' : `failed: ${error.code}`;
  if (!result) return 'see gapfree status';
  if (result.status === 'no-op') return 'nothing new';
  const from = result.files.loaded > 0 ? ` from ${counted(result.files.loaded, 'file')}` : '';
  return (changesText(result) ?? counted(result.rows.inserted, 'row')) + from;
}
