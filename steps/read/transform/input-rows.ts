import { createCopyEncoder } from '../../../columns/copy-encoder.js';
import { GivenValues } from '../../../columns/given/given-values.js';
import type { MappedColumn } from '../../../columns/mapping.js';
import type { RecordBatch } from '../../../core/records.js';
import { sourceOfRow } from '../../../core/transform.js';
import type { TransformShape } from '../../load/current-load.js';
import { type Encoded, type EncodeJob, withRefusals } from '../encode-partition.js';
import { fieldsOf, rejectedRecord } from '../rejected-record.js';
import { type FileBatch, reread } from '../reread.js';
import { FieldTexts } from './field-texts.js';
import { passedFields } from './passed-fields.js';
import type { SourceRecord } from './source-record.js';

export type Row = Record<string, unknown> & { [sourceOfRow]: unknown };

export interface InputBatch {
  /** Each is made when it is asked for, and before the next batch is. */
  rows: Iterable<Row>;
  /** Bad records, which the transform never sees. */
  rejects: Encoded['rejects'];
}

/** Values pass through the COPY encoder, so that they are read just as a plain load reads them. */
export async function* inputRows(job: EncodeJob, shape: TransformShape): AsyncIterable<InputBatch> {
  const { columns } = shape.reading;
  const names = columns.map(({ name }) => name);
  const parsers = columns.map((column) => parserFor(column, shape));
  // Copying a blank row keeps a column named __proto__ an ordinary field.
  const blank: Row = {
    ...Object.fromEntries(names.map((name) => [name, null])),
    [sourceOfRow]: null,
  };
  let current: FileBatch;
  let ordinal = job.firstOrdinal;
  let bad = new Map<number, Encoded['rejects'][number]>();
  const dropped = new Set<number>();
  const given = GivenValues.of(shape.reading);
  const passing = passedFields(shape);
  const writer = new FieldTexts();
  const encoder = createCopyEncoder(shape.reading, {
    firstKey: 0n,
    writer,
    lend: true,
    sources: job.options,
    onBadRow({ row, error: found }) {
      const error = job.refused.get(ordinal + row) ?? found;
      bad.set(row, { record: rejectedRecord(current, row, ordinal + row, error), error });
    },
    onDropped: (row) => dropped.add(row),
  });

  function* parse(
    nextField: () => string | null,
    read: FileBatch,
    whole: RecordBatch,
  ): Iterable<Row> {
    const { batch, file, firstRow } = read;
    const takePassed = passing(whole, read);
    const header = batch.columns.map(({ name }) => name);
    for (let at = 0; at < batch.rows; at++) {
      if (bad.has(at) || dropped.has(at)) continue;
      const row = { ...blank };
      for (let column = 0; column < columns.length; column++) {
        const field = nextField();
        if (field !== null) row[names[column]] = parsers[column](field);
      }
      row[sourceOfRow] = {
        file,
        line: batch.lines[at],
        unit: batch.unit,
        row: firstRow + at,
        ordinal: ordinal + at,
        content: job.tolerant
          ? { raw: batch.rawText(at), header, fields: fieldsOf(batch, at) }
          : undefined,
        passed: takePassed?.(at, row),
        used: false,
      } satisfies SourceRecord;
      yield row;
    }
  }

  for await (current of reread(job, job.counted)) {
    const { batch, file } = current;
    if (batch.rows === 0) continue;
    const whole = given.addTo(batch, file);
    const fields = encoder.encode(withRefusals(whole, ordinal, job.refused), file, current);
    yield { rows: parse(writer.reader(fields), current, whole), rejects: [...bad.values()] };
    ordinal += batch.rows;
    bad = new Map();
    dropped.clear();
  }
}

/** `String` would do, but V8 does not inline it. */
const asItIs = (text: string): string => text;

function parserFor(
  { name, type }: MappedColumn,
  { input }: TransformShape,
): (text: string) => unknown {
  const isTrue = (text: string): boolean => /^\s*(t|y|on|1)/i.test(text);
  if (!input.some(([declared]) => declared === name)) {
    return type === 'boolean' ? (text) => String(isTrue(text)) : asItIs;
  }
  if (type === 'boolean') return isTrue;
  if (type === 'bigint') return BigInt;
  if (type === 'smallint' || type === 'integer') return Number;
  if (type !== 'real' && type !== 'double precision') return asItIs;
  return (text) => (/inf/i.test(text) ? Number(text.replace(/inf.*/i, 'Infinity')) : Number(text));
}
