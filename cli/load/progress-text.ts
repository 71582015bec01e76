import { type Progress, stepLabels } from '../../core/progress.js';
import { counted, grouped } from '../../core/text.js';
import { duration } from '../output/format.js';

/** Progress at a moment, in milliseconds on any clock. */
export interface Sample {
  progress: Progress;
  at: number;
}

/** One line. The rate is taken since `first`, as a joined load does not begin at zero. */
export function progressText(first: Sample, now: Sample): string {
  const { step, rows, bytes } = now.progress;
  const ms = now.at - first.at;
  const elapsed = ms >= 1000 ? [duration(ms)] : [];
  if (step === 'publish' && rows.total !== null) {
    return [`${stepLabels[step]} ${counted(rows.total, 'row')}`, ...elapsed].join(', ');
  }
  if (step !== 'count' && step !== 'stage') return [stepLabels[step], ...elapsed].join(', ');

  const share = bytes.total ? ` ${Math.floor((100 * bytes.done) / bytes.total)}%` : '';
  const amount =
    step === 'stage' && rows.total !== null
      ? `${grouped(rows.done)} of ${counted(rows.total, 'row')}`
      : counted(rows.done, 'row');
  return [`${stepLabels[step]}${share}: ${amount}`, ...(pace(first, now) ?? elapsed)].join(', ');
}

function pace(first: Sample, now: Sample): string[] | undefined {
  const ms = now.at - first.at;
  const rows = now.progress.rows.done - first.progress.rows.done;
  const { done, total } = now.progress.bytes;
  const bytes = done - first.progress.bytes.done;
  if (ms <= 0 || rows <= 0 || bytes <= 0 || total === null) return undefined;
  const rate = Math.round(Number(((1000 * rows) / ms).toPrecision(3)));
  return [`${grouped(rate)} rows/s`, `${duration((Math.max(0, total - done) * ms) / bytes)} left`];
}
