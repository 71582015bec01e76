import { sum } from '../../core/keys.js';
import type { LoadResult } from '../../core/result.js';
import { counted } from '../../core/text.js';

/** What a pipeline's loads came to, in a few words. */
export function tallyText(loads: LoadResult[]): string {
  const done = loads.filter(({ status }) => status !== 'no-op');
  if (done.length === 0) return 'nothing new';
  const rows = counted(sum(done.map((load) => load.rows.inserted)), 'row');
  const share = `${done.length} of ${counted(loads.length, 'load')}`;
  return done[0].status === 'dry-run'
    ? `${share} would publish, adding ${rows}`
    : `${share} published, adding ${rows}`;
}
