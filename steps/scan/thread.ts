// What the threads of threads.ts run. They are cancelled by being ended.
import { GapfreeError } from '../../core/errors.js';
import { countPartition } from './count-partition.js';
import type { ScanJob } from './scan-job.js';
import type { Tally } from './tally.js';
import type { Answer } from './threads.js';

const never = new AbortController().signal;

export function count(job: ScanJob): Promise<Answer<Tally>> {
  return answer(countPartition(job, never));
}

async function answer<T>(work: Promise<T>): Promise<Answer<T>> {
  try {
    return { value: await work };
  } catch (error) {
    if (error instanceof GapfreeError) return { error: error.toJSON() };
    throw error;
  }
}
