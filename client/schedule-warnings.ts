import type { Client } from '@temporalio/client';
import { cursorOf } from '../core/cursor-spec.js';
import { onlyAppends, type ParsedSpec } from '../core/parse-spec.js';
import { isHttpUrl, isPresigned } from '../core/urls.js';
import { recentPollers } from './find-workflow.js';
import type { CheckedJob } from './job.js';
import type { ScheduleTiming } from './schedule-timing.js';

/** What is allowed in a schedule, but is probably not meant. */
export function jobWarnings({ loads }: Pick<CheckedJob, 'loads'>): string[] {
  if (loads.length === 1) return loadWarnings(loads[0]);
  return loads.flatMap((load) => loadWarnings(load).map((warning) => `${load.table}: ${warning}`));
}

export function timingWarnings({ every, timeZone }: ScheduleTiming): string[] {
  if (every === undefined || timeZone === undefined) return [];
  return ['An interval ignores the time zone. Use a cron to run at a local time.'];
}

function loadWarnings(spec: ParsedSpec): string[] {
  const unguarded = spec.sources
    .flatMap((source) => (source.minAgeMs === undefined ? source.files : []))
    .find(mayGainFiles);
  const appends = onlyAppends(spec);
  return [
    unguarded !== undefined &&
      `${JSON.stringify(unguarded)} has no minAge, so a run may load a file that is still being ` +
        'written. Set minAge, such as 1m, or write files under a temporary name and rename them.',
    spec.sources.some(({ files }) => files.some(isPresigned)) &&
      'A URL holds a signature or a token. The schedule keeps it, and runs fail once it expires.',
    appends && spec.reload && 'With reload, every run appends every file again.',
    appends &&
      spec.sources.some((source) => source.rows !== undefined) &&
      'Every run appends the inline rows again.',
    appends &&
      spec.sources.some((source) => source.query !== undefined) &&
      (!cursorOf(spec) || spec.reload) &&
      "Every run appends all the query's rows again. Give it a cursor, or use mode replace, merge or dimension.",
  ].filter((warning) => warning !== false);
}

export async function workerWarnings(client: Client, taskQueue: string): Promise<string[]> {
  if ((await recentPollers(client, taskQueue)).length > 0) return [];
  return [
    `No worker polls the task queue "${taskQueue}". Runs wait until \`gapfree worker\` does.`,
  ];
}

/** Only the worker can see the path, so a name without an extension is taken for a folder. */
function mayGainFiles(path: string): boolean {
  if (isHttpUrl(path)) return false;
  return /[*?[{]/.test(path) || !/[^/.]\.[a-z]\w*$/i.test(path);
}
