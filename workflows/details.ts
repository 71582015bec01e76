import type { GapfreeError } from '../core/errors.js';
import { escapeMarkdown, loadSummary } from '../core/markdown.js';
import type { LoadResult } from '../core/result.js';
import { changeSentences } from '../core/result-text.js';
import type { Planned } from '../core/steps.js';
import { counted, excerpt, grouped, listed } from '../core/text.js';
import { splitQuery } from '../core/urls.js';

const messageLength = 1000;

/** What is loaded where. The source is named only once the plan has accepted it. */
export function headline(spec: unknown, plan: Planned | undefined): string {
  const { table, source } = (spec ?? {}) as { table?: unknown; source?: unknown };
  if (!plan) return typeof table === 'string' ? loadSummary({ table }) : 'Load';
  const paths = [source]
    .flat()
    .flatMap((entry) => (entry as { files?: unknown }).files ?? entry)
    .filter((path) => typeof path === 'string')
    .map((path) => escapeMarkdown(excerpt(splitQuery(path)[0])));
  if (paths.length === 0) return loadSummary(plan);
  return `${loadSummary(plan)} from ${listed(paths, 3)} (${counted(plan.files, 'file')})`;
}

export function resultDetails(result: LoadResult): string {
  const { status, rows, firstKey, lastKey, warnings } = result;
  const keys = firstKey && lastKey ? `, with keys ${grouped(firstKey)} to ${grouped(lastKey)}` : '';
  const outcome =
    status === 'no-op'
      ? '**Nothing new** to load'
      : `**Published** ${counted(rows.inserted, 'row')}${keys}`;
  const sentences = [
    ...(status === 'no-op' ? [] : changeSentences(result, escapeMarkdown)),
    ...(warnings.length > 0 ? [`The result has ${counted(warnings.length, 'warning')}.`] : []),
  ];
  return sentences.length === 0 ? outcome : `${outcome}. ${sentences.join(' ')}`;
}

export function failureDetails(error: GapfreeError): string {
  if (error.code === 'CANCELLED') return '**Cancelled**';
  const lines = excerpt(error.message, messageLength).split(/\n+/);
  const verdict = error.code === 'OUTCOME_UNKNOWN' ? 'Outcome unknown' : 'Failed';
  return [`**${verdict}**`, ...lines.map((line) => escapeMarkdown(line.trim()))].join('\n\n');
}
