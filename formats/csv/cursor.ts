import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { Position } from '../format.js';
import type { Sample } from './sample.js';
import { decisiveBytes, type Scanner } from './scanner.js';
import { Window } from './window.js';

const LF = 0x0a;
const CR = 0x0d;

/** Bounds the work between two turns of the event loop. */
const bytesPerBatch = 1024 * 1024;

const quoteRemedy =
  'Close the quote. Inside a quoted value, write a quote twice (""). If the file quotes in another way, set `quote` or `escape`.';

/** Feeds a file to a scanner, from the beginning of a record. */
export class Cursor {
  readonly window: Window;
  private readonly chunks: AsyncIterator<Buffer>;

  constructor(
    readonly name: string,
    chunks: AsyncIterable<Buffer>,
    from: Position,
    private readonly size = Number.POSITIVE_INFINITY,
  ) {
    this.window = new Window(from);
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** The next bytes, the same however they arrive. Valid until the cursor reads on. */
  async peek(length: number): Promise<Sample> {
    const { window } = this;
    await this.fill(length + 1);
    const end = Math.min(window.index + length, window.length);
    const bytes = window.bytes.subarray(window.index, end);
    return { start: window.position.byte, bytes, final: end === window.length };
  }

  /** Hands over all that has not been scanned. */
  async *rest(): AsyncIterable<Buffer> {
    const { bytes, index, length } = this.window;
    yield bytes.subarray(index, length);
    for (let next = await this.chunks.next(); !next.done; next = await this.chunks.next()) {
      yield next.value;
    }
  }

  /** Passes over lines, whatever quotes they hold. */
  async skipLines(count: number): Promise<void> {
    const { window } = this;
    for (let left = count; left > 0; ) {
      if (window.unscanned < 2) await this.fill(2);
      if (window.unscanned === 0) return;
      const byte = window.bytes[window.index++];
      const beforeLf = window.unscanned > 0 && window.bytes[window.index] === LF;
      if (byte === LF || (byte === CR && !beforeLf)) {
        left--;
        window.line++;
      }
    }
  }

  /** Reads until so many bytes wait to be scanned, or the file ends. */
  async fill(bytes: number): Promise<void> {
    const { window } = this;
    while (window.unscanned < bytes && !window.final) {
      const chunk = await this.chunks.next();
      if (!chunk.done) window.append(chunk.value);
      window.final = chunk.done || window.origin + window.length >= this.size;
    }
  }

  /** Scans some of the rows that begin before the byte `end`. False if there are none left. */
  async advance(scanner: Scanner, end: number): Promise<boolean> {
    const { window } = this;
    if (window.position.byte >= end) return false;
    await this.fill(1);
    while (window.unscanned > 0) {
      const stop = Math.min(end - window.origin, window.index + bytesPerBatch);
      const outcome = scanner.scan(window, stop);
      if (scanner.rows + scanner.emptyRows > 0) return true;

      const quoteLine = outcome === 'inQuotes' ? scanner.quoteLine : undefined;
      if (outcome === 'oversized' || window.unscanned >= decisiveBytes) {
        throw this.oversized(quoteLine);
      }
      if (window.final) {
        throw new GapfreeError('BAD_FILE', 'A quote opens on this line and never closes.', {
          where: { file: this.name, line: quoteLine },
          remedy: quoteRemedy,
        });
      }
      // The record is scanned again from its beginning. Doubling keeps the total work linear.
      await this.fill(Math.min(2 * window.unscanned, decisiveBytes));
    }
    return false;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  private oversized(quoteLine: number | undefined): GapfreeError {
    const limit = `${limits.recordBytes / 2 ** 20} MiB, the limit for one record`;
    const where = { file: this.name, line: quoteLine ?? this.window.line };
    return quoteLine === undefined
      ? new GapfreeError('LIMIT_EXCEEDED', `This record is longer than ${limit}.`, {
          where,
          remedy: 'Check that the file is CSV text with line ends, or shorten the record.',
        })
      : new GapfreeError(
          'LIMIT_EXCEEDED',
          `A quote opens on this line and does not close within ${limit}.`,
          { where, remedy: quoteRemedy },
        );
  }
}
