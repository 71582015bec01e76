import { type ColumnSpec, isGiven } from '../../core/columns-spec.js';
import { GapfreeError } from '../../core/errors.js';
import { partOfPath } from '../../core/path-template.js';
import {
  FIELD_CANONICAL,
  FIELD_NEEDS_ESCAPE,
  FIELD_NULL,
  FIELD_QUOTED,
  FIELD_STRING,
  type RecordBatch,
  type SourceColumn,
} from '../../core/records.js';
import { isExportOfRejects } from '../../core/rejects.js';
import { quoted } from '../../core/text.js';
import type { MappedColumn, Mapping } from '../mapping.js';

/** A column that no file has: the spec gives its `value`, or takes it `fromPath`. */
export interface GivenColumn {
  id: string;
  name: string;
  own: ColumnSpec;
}

/** A field at the end of a batch's bytes. */
interface Field {
  start: number;
  end: number;
  flag: number;
}

/** Appends the given columns to batches, so that they are read as the source's own are. */
export class GivenValues {
  private bytes = Buffer.alloc(0);
  private starts = new Int32Array(0);
  private ends = new Int32Array(0);
  private flags = new Uint8Array(0);
  private header?: { own: RecordBatch['columns']; all: SourceColumn[] };

  static of({ columns, where = [] }: Mapping): GivenValues {
    const read = [...columns, ...where.map(({ column }) => column)];
    const given = read.filter(({ own }) => isGiven(own)).map(givenOf);
    return new GivenValues([...new Map(given.map((column) => [column.id, column])).values()]);
  }

  constructor(private readonly given: readonly GivenColumn[]) {}

  /** One row that has nothing but the given columns. */
  alone(file: string): RecordBatch {
    const { starts, ends, flags } = this;
    const [bytes, lines] = [Buffer.alloc(0), new Float64Array(1)];
    const empty = { columns: [], rows: 1, bytes, starts, ends, flags, lines, flaws: new Map() };
    return this.addTo({ ...empty, rawText: () => '' }, file);
  }

  /** The result is valid until the next call. A batch that has had them added is returned as it is. */
  addTo(batch: RecordBatch, file: string): RecordBatch {
    const { columns, rows } = batch;
    if (this.given.length === 0 || columns.at(-1)?.id) return batch;
    if (this.header?.own !== columns) {
      const added = this.given.map(({ id, name }) => ({ id, name }));
      this.header = { own: columns, all: [...columns, ...added] };
    }
    const width = this.header.all.length;
    this.reserve(rows * width);
    const [low, high] = this.copyFields(batch, width);
    const tail = this.addFields(batch, file, width);

    // Room for a writer that copies four bytes at a time.
    const length = batch.bytes.length + tail.length + 3;
    if (length > this.bytes.length) this.bytes = Buffer.allocUnsafe(Math.ceil(length * 1.5));
    if (low < high) batch.bytes.copy(this.bytes, low, low, high);
    this.bytes.set(tail, batch.bytes.length);
    const { bytes, starts, ends, flags } = this;
    return { ...batch, columns: this.header.all, bytes, starts, ends, flags };
  }

  private reserve(fields: number): void {
    if (fields <= this.flags.length) return;
    const room = Math.ceil(fields * 1.5);
    this.starts = new Int32Array(room);
    this.ends = new Int32Array(room);
    this.flags = new Uint8Array(room);
  }

  /** Returns the part of the batch's bytes that they lie in. */
  private copyFields(batch: RecordBatch, width: number): [number, number] {
    const { starts, ends, flags } = this;
    const own = batch.columns.length;
    let low = batch.bytes.length;
    let high = 0;
    for (let row = 0, from = 0; row < batch.rows; row++) {
      for (let to = row * width, last = to + own; to < last; to++, from++) {
        const start = batch.starts[from];
        const end = batch.ends[from];
        starts[to] = start;
        ends[to] = end;
        flags[to] = batch.flags[from];
        if (start < low) low = start;
        if (end > high) high = end;
      }
    }
    // A flawed row's fields may point anywhere.
    return [Math.max(low, 0), high];
  }

  /** Returns their bytes. */
  private addFields(batch: RecordBatch, file: string, width: number): Buffer {
    const { starts, ends, flags } = this;
    const values: Buffer[] = [];
    const byPath = new Map<string, Field[]>();
    let end = batch.bytes.length;
    const fieldsFor = (path: string): Field[] => {
      const fields =
        byPath.get(path) ??
        this.given.map((column) => {
          const { text, flag } = valueOfColumn(column, path);
          const start = end;
          end += values[values.push(Buffer.from(text)) - 1].length;
          return { start, end, flag: /[\\\t\n\r]/.test(text) ? flag | FIELD_NEEDS_ESCAPE : flag };
        });
      byPath.set(path, fields);
      return fields;
    };
    const ofFile = isExportOfRejects(batch.columns) ? undefined : fieldsFor(file);
    for (let row = 0; row < batch.rows; row++) {
      if (!ofFile && batch.flaws.has(row)) continue;
      const fields = ofFile ?? fieldsFor(exportedFrom(batch, row));
      for (let at = 0, to = row * width + batch.columns.length; at < fields.length; at++, to++) {
        starts[to] = fields[at].start;
        ends[to] = fields[at].end;
        flags[to] = fields[at].flag;
      }
    }
    return Buffer.concat(values);
  }
}

/** In an export of rejects, the file that a row was rejected from. */
export function exportedFrom(
  { columns, bytes, starts, ends, flags }: RecordBatch,
  row: number,
): string {
  const field = row * columns.length;
  return flags[field] & FIELD_NULL ? '' : bytes.toString('utf8', starts[field], ends[field]);
}

function givenOf({ sources: [id], name, from = name, own }: MappedColumn): GivenColumn {
  return { id, name: from, own };
}

function valueOfColumn({ name, own }: GivenColumn, path: string): { text: string; flag: number } {
  const { fromPath, format } = own;
  const value = fromPath ? partOfPath(fromPath, path) : own.value;
  if (value === undefined) throw misfitPath(name, fromPath ?? '', path);
  if (value === null) return { text: '', flag: FIELD_NULL };
  if (fromPath) return { text: String(value), flag: FIELD_QUOTED };
  // How a source writes its values says nothing about how the spec does.
  const flag = (typeof value === 'string' ? FIELD_STRING : 0) | (format ? 0 : FIELD_CANONICAL);
  return { text: String(value), flag };
}

function misfitPath(name: string, template: string, file: string): GapfreeError {
  return new GapfreeError(
    'BAD_FILE',
    `This path does not fit ${quoted(template)}, the fromPath of the column ${quoted(name)}.`,
    {
      where: { file, column: name },
      remedy:
        'Rename the file, leave it out of the source, or correct the template. A template must ' +
        'fit the end of the path, with * for any text and {} for the value.',
    },
  );
}
