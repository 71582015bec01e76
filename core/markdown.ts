import { isFields } from './fields.js';
import type { Spec } from './spec.js';
import { counted, excerpt } from './text.js';

// An underscore inside a word is not markup, and the timeline would show its backslash.
// Two hyphens would become a dash.
const markup = /[\\`*[\]<>&~|!#]|-(?=-)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;

/** The Temporal UI renders summaries and details as Markdown. */
export function escapeMarkdown(text: string): string {
  return text.replace(markup, '\\$&').replace(/\p{Cc}/gu, ' ');
}

/** It takes the pipeline as anyone may have typed it. */
export function pipelineSummary(pipeline: unknown): string {
  const { name, loads = pipeline } = isFields(pipeline) ? pipeline : {};
  const title =
    typeof name === 'string' ? `Pipeline ${escapeMarkdown(excerpt(name, 100))}` : 'Pipeline';
  return Array.isArray(loads) ? `${title} of ${counted(loads.length, 'load')}` : title;
}

/** A run's one-line summary in the Temporal UI. It names no source, which may be long or private. */
export function loadSummary(spec: Pick<Spec, 'table'>): string {
  return `Load into ${escapeMarkdown(excerpt(String(spec.table)))}`;
}
