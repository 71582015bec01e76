import { grouped } from '../../core/text.js';
import type { LoadFilter } from '../../warehouse/ledger/find-loads.js';
import { errorText } from '../output/error-text.js';
import { aligned, changesText, duration, keyRange, resultText, time } from '../output/format.js';
import { runLink } from '../output/run-link.js';
import type { Liveness, LoadStatus } from './load-status.js';

export const openStates: Record<Liveness, string> = {
  running: 'running',
  paused: 'paused',
  'no-worker': 'open, no worker',
  'workflow-closed': 'open, workflow closed',
  unknown: 'open',
};

export function listText(loads: LoadStatus[], { table: name, failed }: LoadFilter = {}): string {
  if (loads.length === 0)
    return `No ${failed ? 'failed ' : ''}loads${name ? ` of ${name}` : ''} yet.`;
  const table = aligned([
    ['LOAD', 'STARTED (UTC)', 'TABLE', 'STATE', 'ROWS', 'KEYS'],
    ...loads.map((load) => [
      shortId(load),
      time(load.startedAt),
      load.table ?? '',
      stateText(load),
      load.result ? (changesText(load.result) ?? grouped(load.result.rows.inserted)) : '',
      (load.result && keyRange(load.result)) ?? '',
    ]),
  ]);
  const notes = loads.flatMap((load) => {
    const note = failed && load.error ? errorText(load.error).split('\n\n')[0] : load.advice;
    return note ? `${shortId(load)}: ${note}` : [];
  });
  return [table, ...notes].join('\n\n');
}

export function detailText(load: LoadStatus, ui: string | undefined): string {
  const { startedAt, finishedAt, partitions, workflow, result, error } = load;
  const fields = [
    ['Load', load.loadId],
    ['State', stateText(load)],
    ['Table', load.table],
    ['Started', `${time(startedAt)} UTC`],
    ['Took', finishedAt && duration(Date.parse(finishedAt) - Date.parse(startedAt))],
    [
      'Partitions',
      `${partitions.total} (${partitions.counted} counted, ${partitions.staged} staged)`,
    ],
    ['Workflow', workflow.workflowId],
    ['Task queue', workflow.taskQueue],
    ['Temporal UI', ui && runLink(ui, workflow)],
  ];
  return [
    aligned(fields.filter((field): field is string[] => Boolean(field[1]))),
    load.advice,
    result && resultText(result),
    ...(result?.warnings ?? []).map((warning) => `Warning: ${warning}`),
    error && errorText(error),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function stateText({ state, liveness, result, error, undoneAt }: LoadStatus): string {
  if (undoneAt) return 'undone';
  if (state === 'open') return openStates[liveness ?? 'unknown'];
  if (state === 'published') return result?.status ?? state;
  return error?.code === 'CANCELLED' ? 'cancelled' : `failed: ${error?.code ?? 'ABANDONED'}`;
}

function shortId({ loadId }: LoadStatus): string {
  return loadId.slice(0, 8);
}
