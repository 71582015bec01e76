import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { MessageChannel } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { type ErrorReport, GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { receiveChunks } from './chunk-channel.js';
import { countPartition } from './count-partition.js';
import { type Encoded, type EncodeJob, encodePartition } from './encode-partition.js';
import type { ScanJob } from './scan-job.js';
import type { Tally } from './tally.js';

/** An error's class does not survive the way back from a thread. */
export type Answer<T> = { value: T } | { error: ErrorReport };

/** Less than this is read sooner than a thread starts. */
const worthAThread = 4 * 1024 * 1024;
/** Opening a file and finding its dialect takes at least as long as reading this much. */
const bytesPerFile = 16 * 1024;
/** Each takes about 50 MB. */
const mostThreads = Math.min(availableParallelism(), 4);

let pool: Promise<Piscina> | undefined;
let encoding = 0;

function suitsAThread({ pieces, db }: ScanJob): boolean {
  return !db && sum(pieces.map(({ start, end }) => end - start + bytesPerFile)) >= worthAThread;
}

/** Counts a large partition in a thread, so that several are counted at once. */
export async function countOnAnyCore(job: ScanJob, signal: AbortSignal): Promise<Tally> {
  if (!suitsAThread(job)) return countPartition(job, signal);
  pool ??= startPool();
  const answer: Answer<Tally> = await (await pool).run(job, { name: 'count', signal });
  if ('error' in answer) throw GapfreeError.fromReport(answer.error);
  return answer.value;
}

/**
 * Encodes a large partition in a thread if one is to spare, and otherwise here. A stalled COPY holds
 * its thread, so one is always left for counting.
 */
export async function* encodeOnAnyCore(job: EncodeJob): AsyncIterable<Encoded> {
  if (encoding >= mostThreads - 1 || job.refused.size > 0 || !suitsAThread(job)) {
    return yield* encodePartition(job);
  }
  encoding++;
  try {
    pool ??= startPool();
    const { port1, port2: port } = new MessageChannel();
    const sender = (await pool).run({ job, port }, { name: 'encode', transferList: [port] });
    yield* receiveChunks(port1, sender);
  } finally {
    encoding--;
  }
}

async function startPool(): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  return new Piscina({
    filename: createRequire(import.meta.url).resolve('#scan-thread'),
    minThreads: 0,
    maxThreads: mostThreads,
    idleTimeout: 2000,
    // A thread that blocks between tasks would never finish closing its files.
    atomics: 'disabled',
  });
}
