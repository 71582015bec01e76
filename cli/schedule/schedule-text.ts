import type { Job } from '../../client/job.js';
import type { ScheduledRun, ScheduleInfo } from '../../client/schedule-info.js';
import { isFields } from '../../core/fields.js';
import type { LoadResult } from '../../core/result.js';
import { counted, grouped } from '../../core/text.js';
import { errorText } from '../output/error-text.js';
import { aligned, changesText, resultText, time } from '../output/format.js';
import { printable } from '../output/safe-text.js';
import { tallyText } from '../pipeline/pipeline-text.js';

export function savedText(done: string, schedule: ScheduleInfo<Job>): string {
  const next = schedule.nextRunAt ? `\nNext run: ${time(schedule.nextRunAt)} UTC` : '';
  return `${done} the schedule ${schedule.name}: ${timingText(schedule)}.${next}`;
}

export function schedulesText(schedules: ScheduleInfo<Job>[]): string {
  if (schedules.length === 0) return 'No schedules yet.';
  const table = aligned([
    ['SCHEDULE', 'TABLE', 'WHEN', 'STATE', 'LAST RUN (UTC)', 'LAST RESULT', 'NEXT RUN (UTC)'],
    ...schedules.map((schedule) => [
      schedule.name,
      targetText(schedule.spec),
      timingText(schedule),
      stateText(schedule),
      schedule.lastRun ? time(schedule.lastRun.startedAt) : '',
      schedule.lastRun ? outcomeText(schedule.lastRun) : '',
      schedule.nextRunAt ? time(schedule.nextRunAt) : '',
    ]),
  ]);
  const notes = schedules.flatMap(({ name, lastRun }) =>
    notesOn(lastRun).map((note) => `${printable(name)}: ${note}`),
  );
  return [table, ...notes].join('\n\n');
}

export function scheduleText(schedule: ScheduleInfo<Job>, toYaml: (spec: Job) => string): string {
  const { lastRun, nextRunAt, spec } = schedule;
  const fields = [
    ['Schedule', schedule.name],
    ['When', timingText(schedule)],
    ['State', stateText(schedule)],
    ['Task queue', schedule.taskQueue],
    ['Runs', grouped(schedule.runs)],
    ['Next run', nextRunAt && `${time(nextRunAt)} UTC`],
    ['Running', schedule.running],
    ['Last run', lastRun && `${time(lastRun.startedAt)} UTC: ${outcomeText(lastRun)}`],
    ['Its workflow', lastRun?.workflowId],
  ];
  return [
    aligned(fields.filter((field): field is string[] => Boolean(field[1]))),
    ...loadsOf(lastRun).map(resultText),
    ...notesOn(lastRun),
    ...(spec === undefined ? [] : [`Spec:\n${toYaml(spec).trimEnd().replace(/^/gm, '  ')}`]),
  ].join('\n\n');
}

/** Another tool may have made the schedule, with any input. */
function targetText(spec: unknown): string {
  const { table = '', loads = spec } = isFields(spec) ? spec : {};
  return Array.isArray(loads) ? `(${counted(loads.length, 'load')})` : String(table);
}

function loadsOf(run: ScheduledRun<Job> | null): LoadResult[] {
  if (!run?.result) return [];
  return 'loads' in run.result ? run.result.loads : [run.result];
}

function notesOn(run: ScheduledRun<Job> | null): string[] {
  const loads = loadsOf(run);
  const warnings = loads.flatMap((load) => {
    const table = loads.length > 1 ? `${printable(load.table)}: ` : '';
    return newsOf(load).map((warning) => table + warning);
  });
  const ofPipeline = run?.result && 'loads' in run.result ? (run.result.warnings ?? []) : [];
  return [
    ...(run?.error ? [errorText(run.error)] : []),
    ...[...warnings, ...ofPipeline].map((warning) => `Warning: ${warning}`),
  ];
}

/** Skipping loaded files is a schedule's routine, unless their rows have gone from the table. */
function newsOf({ warnings = [], warningDetails = [] }: LoadResult): string[] {
  return warnings.filter((_, at) => warningDetails[at]?.code !== 'ALREADY_LOADED');
}

function timingText({ cron, every, timeZone }: ScheduleInfo<Job>): string {
  return every ? `every ${every}` : `${cron ?? 'custom'} (${timeZone})`;
}

function stateText({ paused, running }: ScheduleInfo<Job>): string {
  if (running) return paused ? 'paused, running' : 'running';
  return paused ? 'paused' : 'active';
}

function outcomeText({ result, error }: ScheduledRun<Job>): string {
  if (error) return error.code === 'CANCELLED' ? 'cancelled' : `failed: ${error.code}`;
  if (!result) return 'see gapfree status';
  if ('loads' in result) return tallyText(result.loads);
  if (result.status === 'no-op') return 'nothing new';
  const from = result.files.loaded > 0 ? ` from ${counted(result.files.loaded, 'file')}` : '';
  return (changesText(result) ?? counted(result.rows.inserted, 'row')) + from;
}
