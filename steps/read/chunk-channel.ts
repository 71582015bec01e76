import { on } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { NeedsText } from '../../columns/copy/binary-rows.js';
import { type ErrorReport, GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { limits } from '../../core/limits.js';
import type { RejectedRecord } from '../../core/rejects.js';
import { sizeOfReject } from '../../core/rejects.js';
import type { Encoded } from './encode-partition.js';

/** An error's class does not survive the way between threads, nor does a buffer's. */
type Message =
  | {
      lines: Uint8Array;
      dropped?: Uint32Array;
      rejects: { record: RejectedRecord; error: ErrorReport }[];
    }
  | { end: 'done' | 'needsText' | ErrorReport };

/** How far a thread may run ahead of PostgreSQL. */
const chunksAhead = 4;

/** In a thread: sends the chunks until they end, or the receiver closes its port. */
export async function sendChunks(chunks: AsyncIterable<Encoded>, port: MessagePort): Promise<void> {
  const send = (message: Message): void => port.postMessage(message);
  // One more than may be untaken, for the chunk that the receiver is using.
  const share = sharedRing(chunksAhead + 1);
  /** The size of the rejects in each chunk that has not been taken. */
  const untaken: number[] = [];
  let closed = false;
  let wake = (): void => {};
  port.on('message', () => {
    untaken.shift();
    wake();
  });
  port.on('close', () => {
    closed = true;
    wake();
  });
  try {
    for await (const { lines, rejects, dropped } of chunks) {
      const reported = rejects.map(({ record, error }) => ({ record, error: error.toJSON() }));
      send({ lines: share(lines), dropped, rejects: reported });
      untaken.push(sum(rejects.map(({ record }) => sizeOfReject(record))));
      while (!closed && (untaken.length === chunksAhead || sum(untaken) > limits.heldRejectBytes)) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      if (closed) return;
    }
    send({ end: 'done' });
  } catch (error) {
    if (error instanceof NeedsText) send({ end: 'needsText' });
    else if (error instanceof GapfreeError) send({ end: error.toJSON() });
    else throw error;
  }
}

/** Copies bytes to memory that threads share. A copy lasts until `size` more have been made. */
function sharedRing(size: number): (bytes: Uint8Array) => Uint8Array {
  const ring = Array.from({ length: size }, () => new SharedArrayBuffer(0));
  let at = 0;
  return (bytes) => {
    at = (at + 1) % size;
    if (ring[at].byteLength < bytes.length)
      ring[at] = new SharedArrayBuffer(Math.ceil(1.25 * bytes.length));
    const copy = new Uint8Array(ring[at], 0, bytes.length);
    copy.set(bytes);
    return copy;
  };
}

/** The other end. `sender` rejects if the thread breaks down. */
export async function* receiveChunks(
  port: MessagePort,
  sender: Promise<unknown>,
): AsyncIterable<Encoded> {
  const breakdown = new AbortController();
  sender.catch((error: unknown) => breakdown.abort(error));
  const { signal } = breakdown;
  try {
    for await (const [message] of on(port, 'message', { signal }) as AsyncIterable<[Message]>) {
      if ('end' in message) {
        if (message.end === 'done') return;
        throw message.end === 'needsText' ? new NeedsText() : GapfreeError.fromReport(message.end);
      }
      port.postMessage(null);
      const { buffer, byteOffset, length } = message.lines;
      const rejects = message.rejects.map(({ record, error }) => ({
        record,
        error: GapfreeError.fromReport(error),
      }));
      yield { lines: Buffer.from(buffer, byteOffset, length), rejects, dropped: message.dropped };
    }
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    port.close();
  }
}
