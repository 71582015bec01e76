import type { Spec } from './spec.js';
import { excerpt } from './text.js';

/** The Temporal UI renders summaries and details as Markdown. */
export function escapeMarkdown(text: string): string {
  return text.replace(/[\\`*_[\]<>&~|!#]/g, '\\$&').replace(/\p{Cc}/gu, ' ');
}

/** A run's one-line summary in the Temporal UI. It names no source, which may be long or private. */
export function loadSummary(spec: Pick<Spec, 'table'>): string {
  return `Load into ${escapeMarkdown(excerpt(String(spec.table)))}`;
}
