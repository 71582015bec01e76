// What the threads of threads.ts run.
import type { MessagePort } from 'node:worker_threads';
import { GapfreeError } from '../../core/errors.js';
import { sendChunks } from './chunk-channel.js';
import { countPartition } from './count-partition.js';
import { type EncodeJob, encodePartition } from './encode-partition.js';
import type { ScanJob } from './scan-job.js';
import type { Tally } from './tally.js';
import type { Answer } from './threads.js';

/** A count is cancelled by ending its thread. */
const never = new AbortController().signal;

export function count(job: ScanJob): Promise<Answer<Tally>> {
  return answer(countPartition(job, never));
}

export function encode({ job, port }: { job: EncodeJob; port: MessagePort }): Promise<void> {
  return sendChunks(encodePartition(job), port);
}

async function answer<T>(work: Promise<T>): Promise<Answer<T>> {
  try {
    return { value: await work };
  } catch (error) {
    if (error instanceof GapfreeError) return { error: error.toJSON() };
    throw error;
  }
}
