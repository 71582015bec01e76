import type { ScheduleDescription, ScheduleSpec } from '@temporalio/client';
import { parseDuration } from '../core/duration.js';
import { GapfreeError } from '../core/errors.js';

/** When a schedule runs: give `cron` or `every`. */
export interface ScheduleTiming {
  /** Five fields, such as `30 2 * * MON-FRI`, or a name such as `@daily`. */
  cron?: string;
  /** Such as `15m` or `1h30m`. */
  every?: string;
  /** The IANA zone in which `cron` is read. Default: UTC. */
  timeZone?: string;
}

/** Temporal reads a sixth field as the year, where other tools read the first as seconds. */
const cronShape = /^(@[a-z]+|[\w*,/-]+( [\w*,/-]+){4})$/;
const unitSeconds = { d: 86_400, h: 3600, m: 60, s: 1 };

export function invalidTiming(problem: string): GapfreeError {
  return new GapfreeError('INVALID_USAGE', problem, {
    remedy:
      'A cron is "MINUTE HOUR DAY MONTH WEEKDAY", such as "30 2 * * *". An interval is like 15m, ' +
      'and a time zone like Europe/Paris.',
  });
}

export function temporalTiming(timing: ScheduleTiming): ScheduleSpec {
  const timezone = zoneOf(timing ?? {});
  return { ...timesOf(timing ?? {}), timezone };
}

/** What `changes` does not name stays as it is, be it the zone or a jitter that another tool set. */
export function changedTiming(current: ScheduleSpec, changes: ScheduleTiming): ScheduleSpec {
  const timezone = zoneOf(changes) ?? current.timezone;
  if (changes.cron === undefined && changes.every === undefined) return { ...current, timezone };
  return { ...current, calendars: [], intervals: [], ...timesOf(changes), timezone };
}

function zoneOf({ cron: _, every: __, timeZone, ...others }: ScheduleTiming): string | undefined {
  // Temporal's own spelling, `timezone`, would otherwise mean UTC without a word.
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) {
    throw invalidTiming(
      `A timing has cron, every and timeZone, and no ${JSON.stringify(unknown)}.`,
    );
  }
  return timeZone === undefined ? undefined : knownZone(timeZone);
}

function timesOf({ cron, every }: ScheduleTiming): ScheduleSpec {
  if ((cron === undefined) === (every === undefined)) {
    throw invalidTiming('A schedule needs either a cron or an interval (every), and not both.');
  }
  if (every !== undefined) return { intervals: [{ every: intervalMs(every) }] };

  const fields = String(cron).trim().replace(/\s+/g, ' ');
  if (!cronShape.test(fields)) {
    throw invalidTiming(`The cron ${JSON.stringify(cron)} is not five fields.`);
  }
  // Temporal turns a cron into a calendar, and keeps only the comment as it was written.
  return { cronExpressions: [`${fields} #${fields}`] };
}

/** Has neither `cron` nor `every` if another tool gave the schedule a timing that they cannot say. */
export function timingOf({ spec }: ScheduleDescription): ScheduleTiming & { timeZone: string } {
  const { calendars = [], intervals = [] } = spec;
  const timeZone = spec.timezone || 'UTC';
  if (calendars.length + intervals.length !== 1) return { timeZone };
  if (intervals.length === 1) return { every: intervalText(intervals[0].every), timeZone };
  return { cron: calendars[0].comment || undefined, timeZone };
}

function intervalMs(every: string): number {
  const ms = parseDuration(String(every));
  if (ms && ms % 1000 === 0) return ms;
  throw invalidTiming(`The interval ${JSON.stringify(every)} is not one or more whole seconds.`);
}

function intervalText(ms: number): string {
  let seconds = Math.round(ms / 1000);
  let text = '';
  for (const [unit, size] of Object.entries(unitSeconds)) {
    if (seconds >= size) text += `${Math.floor(seconds / size)}${unit}`;
    seconds %= size;
  }
  return text;
}

/** Temporal alone would accept `Local`, which means whatever zone its server is in. */
function knownZone(timeZone: string): string {
  try {
    new Intl.DateTimeFormat('en', { timeZone });
    return timeZone;
  } catch {
    throw invalidTiming(`There is no time zone named ${JSON.stringify(timeZone)}.`);
  }
}
