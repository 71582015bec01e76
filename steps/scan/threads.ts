import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { Piscina } from 'piscina';
import { type ErrorReport, GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { countPartition } from './count-partition.js';
import type { ScanJob } from './scan-job.js';
import type { Tally } from './tally.js';

/** An error's class does not survive the way back from a thread. */
export type Answer<T> = { value: T } | { error: ErrorReport };

/** Less than this is read sooner than a thread starts. */
const worthAThread = 4 * 1024 * 1024;
/** Opening a file and finding its dialect takes at least as long as reading this much. */
const bytesPerFile = 16 * 1024;
/** Each takes about 50 MB. */
const mostThreads = 4;

let pool: Promise<Piscina> | undefined;

/** Counts a large partition in a thread, so that several are counted at once. */
export async function countOnAnyCore(job: ScanJob, signal: AbortSignal): Promise<Tally> {
  const bytes = sum(job.pieces.map(({ start, end }) => end - start + bytesPerFile));
  if (bytes < worthAThread || job.db) return countPartition(job, signal);
  pool ??= startPool();
  const answer: Answer<Tally> = await (await pool).run(job, { name: 'count', signal });
  if ('error' in answer) throw GapfreeError.fromReport(answer.error);
  return answer.value;
}

async function startPool(): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  return new Piscina({
    filename: createRequire(import.meta.url).resolve('#scan-thread'),
    minThreads: 0,
    maxThreads: Math.min(availableParallelism(), mostThreads),
    idleTimeout: 2000,
    // A thread that blocks between tasks would never finish closing its files.
    atomics: 'disabled',
  });
}
