import { findColumn, optionsOfHeader, readingEntries } from '../../columns/column-rules.js';
import { nameColumns } from '../../columns/names.js';
import { Converter } from '../../columns/values/converter.js';
import { ExactSum, exactSum } from '../../columns/values/exact-sum.js';
import type { ColumnOptions } from '../../core/columns-spec.js';
import { GapfreeError } from '../../core/errors.js';
import type { FilePiece } from '../../core/plan.js';
import {
  FIELD_CANONICAL,
  FIELD_NULL,
  type RecordBatch,
  type SourceColumn,
} from '../../core/records.js';
import { excerpt, listed, quoted } from '../../core/text.js';
import { type TrailerPart, trailerParts } from '../../core/trailer.js';
import type { DecimalMark } from '../../core/value-options.js';
import type { PieceSummary } from '../../formats/format.js';
import { matchTrailer } from '../../formats/table/match-trailer.js';
import type { ScanJob } from './scan-job.js';
import type { SumTally, TrailerTally } from './tally.js';

const marks: DecimalMark[] = ['.', ','];

/** Sums the columns that `trailer` names, and reads the trailer if the piece has it. */
export class TrailerTallier {
  private readonly parts: TrailerPart[];
  /** By the index of the part. */
  private readonly sums = new Map<number, ColumnSum>();
  private columns?: readonly SourceColumn[];

  constructor(
    private readonly template: string,
    private readonly piece: FilePiece,
    private readonly job: ScanJob,
  ) {
    this.parts = trailerParts(template);
  }

  add(batch: RecordBatch): void {
    this.locate(batch.columns);
    for (const sum of this.sums.values()) sum.add(batch);
  }

  finish({ columns, lastLines, dialect }: PieceSummary): TrailerTally {
    this.locate(columns);
    if (!lastLines) return { sums: [...this.sums.values()].map((sum) => sum.tally()) };
    const line = lastLines.at(-1);
    const figures = line && matchTrailer(this.parts, line, dialect?.delimiter);
    if (!figures) {
      throw this.badFile(
        `The trailer is missing: expected a last line like ${quoted(this.template)}, but found ${line ? quoted(line.text) : 'no line'}.`,
        'The file may be cut off, so fetch it again. If that line is the trailer, correct `trailer`.',
      );
    }
    const sums = this.parts.flatMap((part, at) => {
      const sum = this.sums.get(at);
      if (sum) return [{ ...sum.tally(), stated: sum.readStated(figures[at], line.canonical) }];
      if (part.kind !== 'sum' || columns.length === 0) return [];
      throw this.badFile(
        `\`trailer\` sums the column ${quoted(part.column)}, but the file has only ${listed(columns.map(({ name }) => quoted(name)))}.`,
        'Name one of those in {sum:…}.',
      );
    });
    const rows = figures.filter((_, at) => this.parts[at].kind === 'rows');
    return { sums, line: excerpt(line.text), rows: rows.map((text) => text.replace(/\D/g, '')) };
  }

  /** Only text and sheets have trailers, and their columns never change. */
  private locate(columns: readonly SourceColumn[]): void {
    if (this.columns) return;
    this.columns = columns;
    const { rules, options } = this.job;
    const header = nameColumns(columns.map(({ name }) => name));
    const ofColumns = optionsOfHeader(header, rules, options[this.piece.file.source]);
    for (const [at, part] of this.parts.entries()) {
      if (part.kind !== 'sum') continue;
      const renamed = readingEntries(rules).find(({ target }) => target === part.column);
      const column =
        findColumn(part.column, header) ?? (renamed && findColumn(renamed.from, header));
      if (!column) continue;
      const position = header.indexOf(column);
      this.sums.set(at, new ColumnSum(part.column, column.id, position, ofColumns[position]));
    }
  }

  private badFile(problem: string, remedy: string): GapfreeError {
    return new GapfreeError('BAD_FILE', problem, { where: { file: this.piece.file.path }, remedy });
  }
}

/** The decimal mark is settled only after every row is counted, so the sum is kept for both. */
class ColumnSum {
  private readonly ways: {
    mark: DecimalMark;
    converter: Converter;
    sum: ExactSum;
    unread: number;
  }[];

  constructor(
    private readonly column: string,
    private readonly id: string,
    private readonly position: number,
    options: ColumnOptions,
  ) {
    this.ways = (options.decimal ? [options.decimal] : marks).map((mark) => ({
      mark,
      converter: new Converter(
        { accepts: { kind: 'numeric' }, reading: { decimal: mark }, clean: false },
        options,
      ),
      sum: new ExactSum(),
      unread: 0,
    }));
  }

  /** Bad rows count too, since whoever wrote the trailer counted them. */
  add({ rows, columns, bytes, starts, ends, flags, flaws }: RecordBatch): void {
    for (const way of this.ways) {
      const { converter, sum } = way;
      for (let row = 0; row < rows; row++) {
        const flaw = flaws.size > 0 ? flaws.get(row) : undefined;
        const field = row * columns.length + this.position;
        if (!flaw && flags[field] & FIELD_NULL) continue;
        const number = flaw
          ? this.amongFields(converter, flaw.fields, columns.length)
          : numberIn(converter, bytes, starts[field], ends[field], flags[field]);
        if (number === undefined || !sum.add(number)) way.unread++;
      }
    }
  }

  tally(): SumTally {
    const ways = this.ways.map(({ mark, sum, unread }) => ({ mark, total: String(sum), unread }));
    return { column: this.column, id: this.id, ways };
  }

  /** A program may write the trailer with a decimal point, whatever the rows have. */
  readStated(text: string, canonical = false): NonNullable<SumTally['stated']> {
    const values = this.ways.map(({ converter }) => {
      const spelled = numberOf(converter, text);
      const plain =
        canonical || spelled === undefined ? numberOf(converter, text, FIELD_CANONICAL) : undefined;
      return [spelled, plain].flatMap((number) => (number === undefined ? [] : exactSum([number])));
    });
    return { text, values };
  }

  /** A stray delimiter moves the value to the right. */
  private amongFields(
    converter: Converter,
    fields: (string | null)[] | undefined,
    width: number,
  ): string | undefined {
    if (!fields || fields.length <= this.position) return undefined;
    const moved = this.position + Math.max(0, fields.length - width);
    return (
      numberOf(converter, fields[this.position] ?? '') ?? numberOf(converter, fields[moved] ?? '')
    );
  }
}

function numberOf(converter: Converter, text: string, flag = 0): string | undefined {
  const bytes = Buffer.from(text);
  return numberIn(converter, bytes, 0, bytes.length, flag);
}

function numberIn(
  converter: Converter,
  bytes: Buffer,
  start: number,
  end: number,
  flag: number,
): string | undefined {
  if (converter.convert(bytes, start, end, flag)) return undefined;
  if (converter.isNull) return '0';
  return (converter.respelled ?? bytes).toString('latin1', converter.start, converter.end);
}
