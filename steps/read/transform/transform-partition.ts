import { once } from 'node:events';
import { addAbortSignal, PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { ParsedSpec } from '../../../core/parse-spec.js';
import type { StepContext } from '../../load/context.js';
import type { TransformShape } from '../../load/current-load.js';
import type { Encoded, EncodeJob } from '../encode-partition.js';
import { declared, findTransform } from './registry.js';
import { transformFailed } from './source-record.js';
import { type TransformJob, TransformPass } from './transform-pass.js';

/** How long a transform that was told to stop may go on, before it is torn down regardless. */
const patienceMs = 2000;

/** This worker's transform for a load, if the load has one. */
export function transformJob(
  { transforms, signal }: StepContext,
  { transform: wanted, dryRun }: ParsedSpec,
  shape: TransformShape | undefined,
  { loadId, partition }: { loadId: string; partition: number },
): TransformJob | undefined {
  if (!wanted || !shape) return undefined;
  const { name, options = {} } = wanted;
  const transform = findTransform(transforms, name);
  const mine = [declared(transform.input), declared(transform.columns)];
  if (!isDeepStrictEqual(mine, [shape.input, shape.columns])) {
    throw transformFailed(name, 'to start', 'Its columns have changed since the load began.');
  }
  return { name, options, transform, shape, context: { loadId, partition, dryRun, signal } };
}

/**
 * Like `encodePartition`, through a transform. All of the transform's code runs while the caller
 * waits inside a COPY, which PostgreSQL does not count as idle.
 */
export async function* transformPartition(
  job: EncodeJob,
  given: TransformJob,
): AsyncIterable<Encoded> {
  const { name, transform } = given;
  const unwanted = new AbortController();
  const { signal } = unwanted;
  const abort = (): void => unwanted.abort(given.context.signal.reason);
  given.context.signal.throwIfAborted();
  given.context.signal.addEventListener('abort', abort);
  const options = structuredClone(given.options);
  const work = { ...given, options, context: { ...given.context, signal } };
  // The transform pushes, so that its rejects flow on even while it yields no row.
  const chunks = addAbortSignal(signal, new PassThrough({ objectMode: true, highWaterMark: 1 }));
  let setUp: { state: unknown } | undefined;

  async function emit(encoded: Encoded): Promise<void> {
    if (!chunks.write(encoded)) await once(chunks, 'drain', { signal });
  }

  async function during<T>(when: string, act: () => T): Promise<T> {
    try {
      return await act();
    } catch (error) {
      throw transformFailed(name, when, error);
    }
  }

  async function tearDown(): Promise<void> {
    const held = setUp;
    setUp = undefined;
    if (held) await during('in tearDown', () => transform.tearDown?.(held.state));
  }

  async function produce(): Promise<void> {
    setUp = { state: await during('in setUp', () => transform.setUp?.(options, work.context)) };
    try {
      await new TransformPass(job, work, setUp.state, emit).run();
    } catch (error) {
      await tearDown().catch(() => {});
      throw error;
    }
    await tearDown();
  }

  const produced = produce().then(
    () => chunks.end(),
    (error: Error) => chunks.destroy(error),
  );
  const patiently = (wait: Promise<unknown>): Promise<unknown> =>
    Promise.race([wait.catch(() => {}), sleep(patienceMs, undefined, { ref: false })]);
  try {
    yield* chunks;
  } finally {
    given.context.signal.removeEventListener('abort', abort);
    unwanted.abort();
    await patiently(produced);
    await patiently(tearDown());
  }
}
