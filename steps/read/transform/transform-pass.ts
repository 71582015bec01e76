import { setImmediate as nextTurn } from 'node:timers/promises';
import { GapfreeError } from '../../../core/errors.js';
import {
  type InputRow,
  type PartitionContext,
  type Sourced,
  sourceOfRow,
  type Transform,
  type TransformContext,
} from '../../../core/transform.js';
import type { TransformShape } from '../../load/current-load.js';
import type { Encoded, EncodeJob } from '../encode-partition.js';
import { inputRows, type Row } from './input-rows.js';
import { OutputRows } from './output-rows.js';
import {
  placeOfRecord,
  type SourceRecord,
  sourceOf,
  transformFailed,
  wordsOf,
} from './source-record.js';

export interface TransformJob {
  name: string;
  options: Record<string, unknown>;
  transform: Transform;
  shape: TransformShape;
  context: PartitionContext;
}

type Batches = AsyncGenerator<Iterable<Row>, void>;

/** A busy transform must leave turns to heartbeats, and to other steps' open transactions. */
const longestTurnMs = 50;

/** One pass of a transform, which has been set up, over a partition. */
export class TransformPass {
  private readonly output: OutputRows;
  private readonly context: TransformContext<unknown, Record<string, unknown>>;
  private latest: SourceRecord | undefined;
  /** Stands even if the transform catches it. */
  private failure: { error: unknown } | undefined;
  private turnEnds = 0;

  constructor(
    private readonly job: EncodeJob,
    private readonly work: TransformJob,
    state: unknown,
    private readonly emit: (encoded: Encoded) => Promise<void>,
  ) {
    this.output = new OutputRows(job, work.shape);
    this.context = {
      ...work.context,
      state,
      options: work.options,
      fileOf: (row) => required(row).file,
      from: (row, values) => ({ ...values, [sourceOfRow]: required(row) }),
      reject: (row, reason) => {
        const source = required(row);
        const parts = { where: placeOfRecord(source), remedy: 'Correct the row, or remove it.' };
        this.output.reject(source, new GapfreeError('BAD_ROW', wordsOf(reason), parts));
        return null;
      },
      fail: (row, error) => this.failAt(required(row), error),
    };
  }

  async run(): Promise<void> {
    const input = this.read();
    try {
      await (this.work.transform.rows ? this.mapPartition(input) : this.mapEach(input));
    } catch (error) {
      const when = this.latest ? 'after reading this row' : 'before reading a row';
      this.stop(transformFailed(this.work.name, when, error, this.latest));
    } finally {
      await input.return();
    }
    if (this.failure) throw this.failure.error;
    await this.emit({ ...this.output.take(), used: this.output.used });
  }

  private async mapPartition(batches: Batches): Promise<void> {
    const input = this.oneByOne(batches);
    // Without `return`, so that leaving a loop does not close the source.
    const rows = { [Symbol.asyncIterator]: () => ({ next: () => input.next() }) };
    const made = this.work.transform.rows?.(rows as AsyncIterable<InputRow>, this.context);
    for await (const row of (await made) as AsyncIterable<Sourced>) {
      this.add(row, required(row));
      if (this.mustPause()) await this.pause();
    }
    // What it left unread is dropped, but only a whole reading shows that no file has changed.
    while (!(await input.next()).done);
  }

  /** A promise for each row would cost more than most transforms do. */
  private async mapEach(batches: Batches): Promise<void> {
    for await (const rows of batches) {
      for (const row of rows) {
        if (this.mustPause()) await this.pause();
        const source = required(row);
        this.latest = source;
        let made: unknown;
        try {
          made = this.work.transform.row?.(row as InputRow, this.context);
          if (typeof (made as Partial<Promise<unknown>>)?.then === 'function') made = await made;
        } catch (error) {
          this.failAt(source, error);
        }
        if (made === null) continue;
        for (const one of Array.isArray(made) ? made : [made]) {
          this.add(one, source);
          if (this.output.due) await this.pause();
        }
      }
    }
  }

  private async *oneByOne(batches: Batches): AsyncGenerator<Row, void> {
    try {
      for await (const rows of batches) {
        for (const row of rows) {
          if (this.mustPause()) await this.pause();
          this.latest = sourceOf(row);
          yield row;
        }
      }
    } catch (error) {
      this.stop(error);
    }
  }

  private async *read(): Batches {
    try {
      for await (const { rows, rejects } of inputRows(this.job, this.work.shape)) {
        this.output.passOn(rejects);
        await this.pause();
        yield rows;
      }
    } catch (error) {
      this.stop(error);
    }
  }

  private add(row: unknown, source: SourceRecord): void {
    if (typeof row !== 'object' || row === null) {
      this.failAt(source, `It gave ${String(row)} for a row. To drop a row, return null.`);
    }
    try {
      this.output.add(row as Row, source);
    } catch (error) {
      if (error instanceof GapfreeError) this.stop(error);
      this.failAt(source, error);
    }
  }

  private mustPause(): boolean {
    return this.output.due || performance.now() > this.turnEnds;
  }

  private async pause(): Promise<void> {
    if (this.failure) throw this.failure.error;
    if (this.output.due) await this.emit(this.output.take());
    if (performance.now() > this.turnEnds) {
      await nextTurn();
      this.turnEnds = performance.now() + longestTurnMs;
    }
    if (this.context.signal.aborted) this.stop(this.context.signal.reason);
  }

  private failAt(source: SourceRecord, error: unknown): never {
    this.stop(transformFailed(this.work.name, 'on this row', error, source));
  }

  private stop(error: unknown): never {
    this.failure ??= { error };
    throw this.failure.error;
  }
}

/** A guess would be wrong for a transform that holds rows back, and would mislead `trace`. */
function required(row: unknown): SourceRecord {
  const source = sourceOf(row);
  if (source) return source;
  throw new Error(
    'A row does not say which source row it came from. Make it as { ...row, total } or as from(row, { total }).',
  );
}
