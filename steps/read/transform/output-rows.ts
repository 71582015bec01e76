import { type CopyEncoder, createCopyEncoder } from '../../../columns/copy-encoder.js';
import type { GapfreeError } from '../../../core/errors.js';
import { limits } from '../../../core/limits.js';
import { FIELD_CANONICAL, FIELD_JSON, FIELD_STRING } from '../../../core/records.js';
import { sizeOfReject } from '../../../core/rejects.js';
import { quoted } from '../../../core/text.js';
import { BatchBuilder } from '../../../formats/batch-builder.js';
import type { TransformShape } from '../../load/current-load.js';
import type { Encoded, EncodeJob } from '../encode-partition.js';
import type { Row } from './input-rows.js';
import type { PassedFields } from './passed-fields.js';
import { asRejected, type SourceRecord } from './source-record.js';

/** Checks and encodes what a transform makes, and gathers it until it is taken. */
export class OutputRows {
  /** Source records of which a row or a reject was made. */
  used = 0;
  private readonly builder: BatchBuilder;
  private readonly encoder: CopyEncoder;
  /** Of the declared columns. */
  private readonly names: string[];
  private readonly flags: number[];
  /** The passed columns that are JSON. */
  private readonly json: Set<string>;
  /** Of the rows in the builder. */
  private sources: SourceRecord[] = [];
  private readonly bad = new Set<number>();
  private lines: Buffer[] = [];
  private offsets: number[] = [];
  private rejects: Encoded['rejects'] = [];
  private rejectBytes = 0;
  /** Of the text that `sources` keep in case they are rejected. */
  private sourceBytes = 0;

  constructor(
    private readonly job: EncodeJob,
    { columns, passed = [], reading }: TransformShape,
  ) {
    this.names = columns.map(([name]) => name);
    this.builder = new BatchBuilder([...this.names, ...passed].map((name) => ({ name })));
    const json = reading.columns.filter(({ accepts }) => accepts.kind === 'json');
    this.json = new Set(json.map(({ name }) => name));
    this.flags = columns.map(
      ([, type]) => FIELD_CANONICAL | (type.startsWith('json') ? FIELD_JSON : FIELD_STRING),
    );
    this.encoder = createCopyEncoder(job.mapping, {
      firstKey: BigInt(job.firstKey),
      load: job.load,
      sources: job.options,
      onBadRow: ({ row, error }) => {
        this.bad.add(row);
        this.keep({ record: asRejected(this.sources[row], error), error });
      },
    });
  }

  /** Time to `take`. */
  get due(): boolean {
    const most = this.job.tolerant ? limits.heldRejectBytes : 0;
    return this.lines.length > 0 || this.rejectBytes > most;
  }

  /** After it throws, the output must not be used again. */
  add(row: Row, source: SourceRecord): void {
    const { builder, names } = this;
    const first = this.sources[0] ?? source;
    if (first.file !== source.file || first.passed?.columns !== source.passed?.columns)
      this.encode();
    for (let at = 0; at < names.length; at++) {
      const name = names[at];
      builder.add(textOf(row[name], name), this.flags[at]);
    }
    if (source.passed) this.addPassed(row, source.passed);
    builder.endRow(source.line);
    if (source.content && source !== this.sources.at(-1))
      this.sourceBytes += 2 * source.content.raw.length + 8 * source.content.fields.length;
    this.sources.push(source);
    this.use(source);
    if (builder.full || this.sourceBytes > limits.heldRejectBytes) this.encode();
  }

  reject(source: SourceRecord, error: GapfreeError): void {
    this.use(source);
    this.keep({ record: asRejected(source, error), error });
  }

  /** Records that were bad before the transform could see them. */
  passOn(rejects: Encoded['rejects']): void {
    this.used += rejects.length;
    for (const reject of rejects) this.keep(reject);
  }

  take(): Encoded {
    this.encode();
    const { lines, offsets, rejects } = this;
    [this.lines, this.offsets, this.rejects, this.rejectBytes] = [[], [], [], 0];
    rejects.sort((a, b) => a.record.ordinal - b.record.ordinal);
    return { lines: Buffer.concat(lines), rejects, offsets: Uint32Array.from(offsets) };
  }

  /** Each as the source has it, unless the transform has given it another value. */
  private addPassed(row: Row, { columns, texts, flags, values }: PassedFields): void {
    for (let at = 0; at < columns.length; at++) {
      const { name } = columns[at];
      if (!Object.hasOwn(row, name) || Object.is(row[name], values[at])) {
        this.builder.add(texts[at], flags[at]);
      } else {
        const kind = this.json.has(name) ? FIELD_JSON : FIELD_STRING;
        this.builder.add(textOf(row[name], name), FIELD_CANONICAL | kind);
      }
    }
  }

  private keep(reject: Encoded['rejects'][number]): void {
    this.rejects.push(reject);
    this.rejectBytes += sizeOfReject(reject.record);
  }

  private use(source: SourceRecord): void {
    if (!source.used) this.used++;
    source.used = true;
  }

  private encode(): void {
    const { sources } = this;
    if (sources.length === 0) return;
    const [{ file, unit, row: firstRow, passed }] = sources;
    const ordinals = sources.map(({ ordinal }) => ordinal);
    // A source's options apply to the fields that pass, and not to what the transform makes.
    const place = { source: -1, firstRow, ordinals, rows: sources.map(({ row }) => row) };
    const batch = this.builder.take();
    const columns = [...batch.columns.slice(0, this.names.length), ...(passed?.columns ?? [])];
    this.lines.push(this.encoder.encode({ ...batch, columns, unit }, file, place));
    for (let at = 0; at < ordinals.length; at++) {
      if (!this.bad.has(at)) this.offsets.push(ordinals[at] - this.job.firstOrdinal);
    }
    this.bad.clear();
    [this.sources, this.sourceBytes] = [[], 0];
  }
}

function textOf(value: unknown, column: string): string | null {
  if (value === null || typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
    return String(value);
  if (value === undefined) {
    throw new Error(`It made a row without ${quoted(column)}. For no value, give null.`);
  }
  if (value instanceof Date) return value.toJSON() ?? String(value);
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  // JSON would make {} of a promise, a map or a set.
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (kind === 'Object' || kind === 'Array') return JSON.stringify(value);
  throw new Error(`It gave ${quoted(column)} a ${kind}, which no column can hold.`);
}
