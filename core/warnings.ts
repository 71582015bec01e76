import { limits } from './limits.js';
import { counted, excerpt } from './text.js';

/** Drops repeats, and keeps the list small enough for a Temporal payload. */
export function boundWarnings(warnings: readonly string[]): string[] {
  const distinct = [...new Set(warnings)].map((warning) => excerpt(warning, 2000));
  if (distinct.length <= limits.warnings) return distinct;
  const kept = distinct.slice(0, limits.warnings - 1);
  return [...kept, `${counted(distinct.length - kept.length, 'more warning')} left out.`];
}
