import type { ErrorReport } from './errors.js';
import { hookKey } from './hook-names.js';
import type { AfterEvent, FailureEvent, HookSubject } from './hooks.js';
import { sum } from './keys.js';
import { maskPasswords } from './printable.js';
import type { LoadResult } from './result.js';
import { counted, excerpt, grouped } from './text.js';

const loadsInText = 10;
const errorLength = 1000;

export function afterEvent(
  subject: HookSubject,
  hook: string,
  result: AfterEvent['result'],
): AfterEvent {
  const loads = 'loads' in result ? result.loads : [result];
  const published = loads.filter(({ status }) => status === 'published');
  const text = 'loads' in result ? pipelineText(subject, loads, published) : loadText(result);
  const publishedTables = [...new Set(published.map(({ table }) => table))];
  return { ...eventBase(subject, 'after', hook), text, publishedTables, result };
}

export function failureEvent(subject: HookSubject, hook: string, error: ErrorReport): FailureEvent {
  const verdict = error.code === 'OUTCOME_UNKNOWN' ? 'may have failed' : 'failed';
  const lines = excerpt(maskPasswords(error.message), errorLength).split('\n');
  const text = [
    `${nameOf(subject)} ${verdict}: ${error.code}`,
    ...lines.filter((line) => line.trim()).map(inert),
  ].join('\n');
  return { ...eventBase(subject, 'onFailure', hook), text, error };
}

function eventBase<Moment extends string>(subject: HookSubject, event: Moment, hook: string) {
  const { id, connection: _, ...about } = subject;
  return { id: `${id}/${event}/${hookKey(hook).toLowerCase()}`, event, hook, ...about };
}

function nameOf({ table, pipeline }: HookSubject): string {
  if (pipeline !== undefined) return pipeline ? `The pipeline ${inert(pipeline)}` : 'A pipeline';
  return table ? `The load into ${inert(table)}` : 'A load';
}

function pipelineText(subject: HookSubject, loads: LoadResult[], published: LoadResult[]): string {
  const warnings = warningsNote(sum(loads.map((load) => load.warnings.length)));
  if (published.length === 0) return `${nameOf(subject)} had nothing new to load.${warnings}`;
  const unnamed = published.length - loadsInText;
  return [
    `${nameOf(subject)} published ${grouped(published.length)} of ${counted(loads.length, 'load')}.${warnings}`,
    ...published.slice(0, loadsInText).map(loadText),
    ...(unnamed > 0 ? [`And ${counted(unnamed, 'more load')}.`] : []),
  ].join('\n');
}

function loadText({ status, table, rows, rowsRemoved, warnings }: LoadResult): string {
  const note = warningsNote(warnings.length);
  if (status !== 'published') return `Nothing new to load into ${inert(table)}.${note}`;
  const counts = [
    `${counted(rows.inserted, 'row')} added`,
    rows.updated > 0 && `${grouped(rows.updated)} updated`,
    rowsRemoved && `${grouped(rowsRemoved)} removed`,
    rows.rejected > 0 && `${grouped(rows.rejected)} rejected`,
  ];
  return `Published to ${inert(table)}: ${counts.filter(Boolean).join(', ')}.${note}`;
}

function warningsNote(count: number): string {
  return count > 0 ? ` ${counted(count, 'warning')}.` : '';
}

const lookAlikes: Record<string, string> = {
  '`': "'",
  '<': '‹',
  '>': '›',
  '@': '＠',
  '](': '] (',
  '://': ':∕∕',
};

/** Chats show a code span as it is, but some find mentions and links even there. */
function inert(text: string): string {
  const line = text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, ' ').trim();
  return `\`${line.replace(/[`<>@]|\]\(|:\/\//g, (found) => lookAlikes[found])}\``;
}
