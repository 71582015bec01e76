import type { ReadOptions } from '../../core/read-options.js';
import { FIELD_NULL, type RecordBatch } from '../../core/records.js';
import { quoted } from '../../core/text.js';
import { fileWarning } from '../../core/warnings.js';
import type { PieceReader, TextStream } from '../format.js';
import { type Batches, readerOf } from '../piece-reader.js';
import { isFigure } from './first-row.js';

const LF = 0x0a;
const CR = 0x0d;
const mostFooterBytes = 1024 * 1024;

const total =
  /^(?:(?:grand |sub-?)?total[est]?|totaal|sum|summ[ae]|gesamt(?:summe|ergebnis)?|insgesamt|suma|razem|итого|всего|合[計计]|[總总][計计])(?: general| général)?\s*(?:[:(].*)?$/i;
const note =
  /^(?:[#*©]+ |\(?\d+ (?:rows?|records?)\b|(?:sources?|notes?|quelle|stand) ?:|(?:report )?(?:generated|exported|printed|created) (?:on|at|by|from)\b|(?:generated|exported|printed):|end of |copyright |page \d|total\b.*[:\d])/i;
const labelBytes = 100;

/** Passes a piece on, and warns if it ends its file with a total or a note. */
export function watchFooter(
  reader: PieceReader,
  file: Pick<TextStream, 'name' | 'size'>,
  { skipFooter }: ReadOptions,
): PieceReader {
  return skipFooter === 0 ? reader : readerOf(watching(reader, file));
}

async function* watching(
  reader: PieceReader,
  { name, size }: Pick<TextStream, 'name' | 'size'>,
): Batches {
  let footer: string | undefined;
  let rows = 0;
  let unlabelled = 0;
  for await (const batch of reader) {
    rows += batch.rows;
    unlabelled += countUnlabelled(batch);
    footer = endsInFooter(batch, rows >= 3 && unlabelled === 1)
      ? quoted(batch.rawText(batch.rows - 1))
      : undefined;
    yield batch;
  }
  const summary = reader.summary();
  if (!footer || summary.next.byte < size) return summary;
  const warning = fileWarning(
    'FOOTER_READ',
    name,
    `the last row, ${footer}, looks like a total or a note, and was read as data. Set \`skipFooter\` to the lines to leave out, or to 0.`,
  );
  return { ...summary, warnings: [...summary.warnings, warning] };
}

/** The rows that lack a first value. */
function countUnlabelled({ rows, columns, flags }: RecordBatch): number {
  let count = 0;
  for (let row = 0; row < rows; row++) count += flags[row * columns.length] & FIELD_NULL;
  return count;
}

function endsInFooter(
  { rows, columns, bytes, starts, ends, flags, flaws }: RecordBatch,
  oneUnlabelled: boolean,
): boolean {
  const width = columns.length;
  if (flaws.has(rows - 1)) return false;
  const first = (rows - 1) * width;
  const values: string[] = [];
  for (let field = first; field < first + width; field++) {
    const end = Math.min(ends[field], starts[field] + labelBytes);
    if (end > starts[field]) values.push(bytes.toString('utf8', starts[field], end).trim());
  }
  if (values.length === 0) return false;
  if (total.test(values[0]) || (values.length === 1 && note.test(values[0]))) return true;

  // Sums without a label: the only row that lacks a first value.
  return oneUnlabelled && (flags[first] & FIELD_NULL) !== 0 && values.every(isFigure);
}

/** Drops the last lines of a text. Lines without a value do not count. */
export async function* withoutLastLines(
  chunks: AsyncIterable<Buffer>,
  count: number,
  delimiters = ',;|',
): AsyncIterable<Buffer> {
  const blanks = Buffer.from(` \t${delimiters}`);
  let held = Buffer.alloc(0);
  for await (const chunk of chunks) {
    held = Buffer.concat([held, chunk]);
    // No footer is this long, and a file without line ends must not be held whole.
    const start = Math.max(startOfLastLines(held, count, blanks), held.length - mostFooterBytes);
    if (start > 0) yield held.subarray(0, start);
    held = held.subarray(start);
  }
}

function startOfLastLines(bytes: Buffer, count: number, blanks: Buffer): number {
  let left = count;
  let filled = false;
  for (let at = bytes.length - 1; at >= 0; at--) {
    if (bytes[at] !== LF && bytes[at] !== CR) {
      filled ||= !blanks.includes(bytes[at]);
    } else if (filled) {
      if (--left === 0) return at + 1;
      filled = false;
    }
  }
  return 0;
}
