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
const encoding = { here: 0, inThreads: 0 };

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
 * Encodes here, which costs least, unless another partition is being encoded here and a thread is to
 * spare. A stalled COPY holds its thread, so one is always left for counting.
 */
export async function* encodeOnAnyCore(job: EncodeJob): AsyncIterable<Encoded> {
  const spare = encoding.here > 0 && encoding.inThreads < mostThreads - 1;
  const place = spare && job.refused.size === 0 && suitsAThread(job) ? 'inThreads' : 'here';
  encoding[place]++;
  try {
    yield* place === 'here' ? encodePartition(job) : await encodeInThread(job);
  } finally {
    encoding[place]--;
  }
}

async function encodeInThread(job: EncodeJob): Promise<AsyncIterable<Encoded>> {
  pool ??= startPool();
  const { port1, port2: port } = new MessageChannel();
  const sender = (await pool).run({ job, port }, { name: 'encode', transferList: [port] });
  return receiveChunks(port1, sender);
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
