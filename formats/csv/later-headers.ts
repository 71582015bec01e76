import type { Flaw } from '../../core/records.js';
import { quoted } from '../../core/text.js';
import { fileWarning, type Warning } from '../../core/warnings.js';
import type { Decoder } from './decoder.js';
import type { Dialect } from './dialect.js';
import type { Sample } from './sample.js';
import { tryDialect } from './sample.js';
import type { Scanner } from './scanner.js';

const NINE = 0x39;
/** What may come before a name: quotes of either kind, a space, and the BOM of a joined file. */
const wrappers = [0x22, 0x27, 0x20, 0xef];
const wrapperBytes = 5;
/** Lengths are told apart modulo this. */
const lengths = 32;
const longestName = 200;

const figure = /^-?\d[\d.,:/ T-]*$/;
const word = /^(?!(?:na|n\/a|nan|null|none|unknown|inf|infinity)$)[a-z_\x80-\xff]/;
const nameOfFigures =
  /(?:^|[ _])(?:id|key|code|sku|nr|number|date|year|price|amount|qty|quantity|count|value)$/;

const repeated: Flaw = {
  problem: 'The row repeats the header, as where files have been joined.',
  remedy: 'Remove it, or let `maxRejects` set it aside. If it is data, set `header` to true.',
};
const secondTable = 'looks like the header of a second table';
const splitRemedy =
  'Put each table in a file of its own. To load the first alone, set `skipFooter` to the lines from this one on, and for the second, `skipRows` to those above it.';

/** A value without what differs between two writers of the same name. */
function bare(value: string | null): string {
  return (value ?? '')
    .replace(/^\xef\xbb\xbf/, '')
    .trim()
    .replace(/^(["'])(.*)\1$/, '$2')
    .trim()
    .replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** Finds headers among the records: the file's own again, or that of another table. */
export class LaterHeaders {
  private readonly names: string[];
  private readonly known: Set<string>;
  /** The columns that hold figures in the first records. */
  private readonly figures: number[];
  /** The first column with a name, and the first bytes and lengths that a name can have there. */
  private readonly named: number;
  private readonly mayBeName = new Uint8Array(256 * lengths);
  private readonly initials = new Uint8Array(256);
  private suspect: Buffer | undefined;

  /** `start` begins with the first record, so that every piece judges alike. */
  constructor(headerText: Buffer, start: Sample, dialect: Dialect, width: number) {
    const [header] = tryDialect({ start: 0, bytes: headerText, final: true }, dialect, 1);
    const rows = tryDialect(start, dialect, 2);
    this.names = (header?.values ?? []).slice(0, width).map(bare);
    this.known = new Set(this.names.filter((name) => name !== ''));
    this.named = Math.max(0, this.names.findIndex(Boolean));
    this.figures = [...this.names.keys()].filter(
      (column) =>
        rows.length > 0 && rows.every(({ values }) => figure.test(values[column]?.trim() ?? '')),
    );
    for (const name of this.known) {
      const initial = name.charCodeAt(0);
      const capital = name[0].toUpperCase().charCodeAt(0) & 0xff;
      for (const byte of [initial, capital, ...wrappers]) this.initials[byte] = 1;
      for (const byte of [initial, capital]) this.mayBeName[slot(byte, name.length)] = 1;
      for (let extra = 1; extra <= wrapperBytes; extra++) {
        for (const byte of wrappers) this.mayBeName[slot(byte, name.length + extra)] = 1;
      }
    }
  }

  /** Adds a flaw for each such row of the last scan. */
  check(scanner: Scanner, bytes: Buffer, flaws: Map<number, Flaw>): void {
    const { rows, width, misfits } = scanner;
    let next = 0;
    for (
      let row = this.find(scanner, bytes, 0);
      row < rows;
      row = this.find(scanner, bytes, row + 1)
    ) {
      while (next < misfits.length && misfits[next].row < row) next++;
      const misfit = misfits[next]?.row === row ? misfits[next] : undefined;
      const fields = misfit?.fields ?? width;
      if (fields < 2 || (misfit && misfit.strayTextField >= 0)) continue;
      // `find` may have seen what an earlier scan left in a field that this row lacks.
      const first = row * width;
      const isNamed = this.named < fields && this.hasName(scanner, bytes, first + this.named);
      if (isNamed || (this.figures[0] < fields && areWords(scanner, bytes, first, fields))) {
        this.judge(scanner, bytes, row, fields, flaws);
      }
    }
  }

  /** The next row that may be a header. Every row passes here, so it looks at a byte or two. */
  private find(scanner: Scanner, bytes: Buffer, from: number): number {
    const { rows, width, starts } = scanner;
    const { named, initials } = this;
    const numeric = this.figures[0] ?? -1;
    let row = from;
    for (let first = from * width; row < rows; row++, first += width) {
      if (numeric >= 0 && bytes[starts[first + numeric]] > NINE) break;
      const initial = bytes[starts[first + named]];
      if (initials[initial] === 1 && this.hasName(scanner, bytes, first + named)) break;
    }
    return row;
  }

  private hasName({ starts, ends }: Scanner, bytes: Buffer, entry: number): boolean {
    return this.mayBeName[slot(bytes[starts[entry]], ends[entry] - starts[entry])] === 1;
  }

  warnings(file: string, decoder: Decoder): Warning[] {
    if (!this.suspect) return [];
    const message = `the row ${quoted(decoder.text(this.suspect))} ${secondTable}, and was read as data. If it is one, put each table in a file of its own. If not, set \`header\` to true.`;
    return [fileWarning('SECOND_HEADER', file, message)];
  }

  private judge(
    { starts, ends, width, rowStarts, rowEnds, dialect }: Scanner,
    bytes: Buffer,
    row: number,
    fields: number,
    flaws: Map<number, Flaw>,
  ): void {
    const values: string[] = [];
    for (let entry = row * width; values.length < Math.min(fields, width); entry++) {
      const name = this.names[values.length] ?? '';
      if (ends[entry] - starts[entry] > longestName + name.length) return;
      const value = bare(bytes.toString('latin1', starts[entry], ends[entry]));
      if (value !== name && value !== '' && !this.known.has(value) && !word.test(value)) return;
      values.push(value);
    }
    if (fields === width && this.names.every((name, column) => values[column] === name)) {
      flaws.set(row, { ...repeated });
      return;
    }

    const present = values.filter((value) => word.test(value));
    if (present.length < 2 || new Set(present).size < present.length) return;
    const raw = bytes.subarray(rowStarts[row], rowEnds[row]);
    if (fields > width && endsInFigure(raw, dialect)) return;
    const shared = present.filter((value) => this.known.has(value)).length;
    const aboveFigures = this.figures.map((at) => values[at] ?? '').filter((one) => word.test(one));
    const sure =
      (shared > 1 && 2 * shared >= present.length) ||
      aboveFigures.some((value) => this.known.has(value));
    const likely =
      present.length === values.length &&
      (aboveFigures.length > 1 || aboveFigures.some((value) => nameOfFigures.test(value)));
    const shape = fields === width ? undefined : flaws.get(row);
    if (shape && (sure || likely || (shared > 0 && values[0] === this.names[0]))) {
      flaws.set(row, { problem: `${shape.problem} It ${secondTable}.`, remedy: splitRemedy });
    } else if (sure) {
      const remedy = `${splitRemedy} If it is data, set \`header\` to true.`;
      flaws.set(row, { problem: `The row ${secondTable}.`, remedy });
    } else if (likely) {
      this.suspect ??= Buffer.from(raw);
    }
  }
}

const slot = (initial: number, length: number): number => initial * lengths + (length % lengths);

/** A scan keeps no field beyond the table's width, so the row is read again. */
function endsInFigure(raw: Buffer, dialect: Dialect): boolean {
  const [row] = tryDialect({ start: 0, bytes: raw, final: true }, dialect, 1);
  return figure.test(row?.values.at(-1) ?? '');
}

/** Whether every field begins like a name. */
function areWords(
  { starts, ends, width }: Scanner,
  bytes: Buffer,
  first: number,
  fields: number,
): boolean {
  for (let entry = first; entry < first + Math.min(fields, width); entry++) {
    if (starts[entry] === ends[entry] || bytes[starts[entry]] <= NINE) return false;
  }
  return true;
}
