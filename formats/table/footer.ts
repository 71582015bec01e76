import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import { quoted } from '../../core/text.js';
import { fileWarning, type Warning } from '../../core/warnings.js';
import type { PieceReader, PieceSummary } from '../format.js';
import { type Batches, readerOf } from '../piece-reader.js';
import { type LastRow, rowOfValues, rowsKept, withLastRows } from './last-rows.js';
import { isFigure, isPresent } from './rows.js';

const total =
  /^(?:(?:grand |sub-?)?total[est]?|totaal|sum|summ[ae]|gesamt(?:summe|ergebnis)?|insgesamt|suma|razem|итого|всего|合[計计]|[總总][計计])(?: general| général)?\s*(?:[:(].*)?$/i;
const note =
  /^(?:[#*©]+ |\(?\d+ (?:rows?|records?)\b|(?:sources?|notes?|quelle|stand) ?:|(?:report )?(?:generated|exported|printed|created) (?:on|at|by|from)\b|(?:generated|exported|printed):|end of |copyright |page \d|total\b.*[:\d])/i;
const closing = /^(?:TRAILER|TRL|FOOTER|EOF|END)$|^(?:[Cc]losing|[Ee]nding) [Bb]alance\b/;
/** These could be values too, so they count only in a row that is odd in another way. */
const aside =
  /^(?:average|avg|mean|median|minimum|maximum|count|net|balance|saldo)$|^(?:printed|generated|exported|created|downloaded|updated|prepared|as (?:of|at))\b/i;
/** A sentence, or words before a figure. */
const prose = /\S \S.*[.!]$|(?:\S+ ){4}|\p{L}:? \d/u;

/**
 * Passes on the piece that ends a table. Warns if a total or a note was read as data, or if
 * `skipFooter` left out a record. `readMore` reads the end again from further up, for a piece that is
 * too short to judge, so that the cut does not matter.
 */
export function watchFooter(
  reader: PieceReader,
  file: string,
  options: ReadOptions,
  readMore?: () => PieceReader,
): PieceReader {
  return options.skipFooter === 0 ? reader : readerOf(watching(reader, file, options, readMore));
}

async function* watching(
  reader: PieceReader,
  file: string,
  options: ReadOptions,
  readMore?: () => PieceReader,
): Batches {
  const whole = Boolean(options.skipFooter);
  let rows: LastRow[] = [];
  for await (const batch of reader) {
    rows = withLastRows(rows, batch, whole);
    yield batch;
  }
  if (readMore && rows.length < rowsKept) rows = (await lastRowsOf(readMore(), whole)) ?? rows;
  const summary = reader.summary();
  const warnings = [
    ...summary.warnings,
    ...footerRead(file, rows, options),
    ...recordSkipped(file, rows, summary, options),
  ];
  return { ...summary, warnings };
}

async function lastRowsOf(reader: PieceReader, whole: boolean): Promise<LastRow[] | undefined> {
  let rows: LastRow[] = [];
  try {
    for await (const batch of reader) rows = withLastRows(rows, batch, whole);
    return rows;
  } catch (error) {
    // A fault of the file is for the piece that holds it to report.
    if (error instanceof GapfreeError && !error.transient) return undefined;
    throw error;
  }
}

function footerRead(file: string, rows: LastRow[], { skipFooter = 0 }: ReadOptions): Warning[] {
  const start = startOfFooter(rows);
  if (start < 0) return [];
  const footer = rows.slice(start);
  const lines = footer.reduce((sum, row) => sum + row.lines, skipFooter);
  const first = quoted(footer[0].label);
  const what =
    footer.length === 1
      ? `the last row, which begins ${first}, looks like a total or a note, and was`
      : `the last ${footer.length} rows, from ${first} on, look like totals or notes, and were`;
  const advice = `Set \`skipFooter\` to ${lines} to leave that out${skipFooter ? '' : ', or to 0 if it is data'}.`;
  return [fileWarning('FOOTER_READ', file, `${what} read as data. ${advice}`)];
}

/** The first of the rows at the end that are unlike those above them, or -1. */
function startOfFooter(rows: LastRow[]): number {
  const last = rows.at(-1);
  if (!last) return -1;
  const isFull = rows.every(({ filled }) => filled <= last.filled);
  if (isFull && !isNamed(last) && !rows.some((_, at) => followsGap(rows, at))) return -1;
  const figures = rows.map(({ label }) => isFigure(label));

  return rows.findIndex((first, start) => {
    if (start === 0) return rows.length === 1 && isNamed(first);
    const body = rows.slice(0, start);
    const fewest = Math.min(...body.map(({ filled }) => filled));
    const isSparse = ({ filled }: LastRow): boolean => filled < fewest;
    const afterGap = followsGap(rows, start) && !body.some((_, at) => followsGap(rows, at));
    const ofFigures = body.every(({ column }, at) => column === 0 && figures[at]);
    const isOdd = (row: LastRow): boolean => {
      if (isNamed(row)) return !row.label.endsWith(':') || !body.some(isNamed);
      const isWord = row.column === 0 && isPresent(row.label) && !isFigure(row.label);
      if (ofFigures && isWord) return afterGap || isSparse(row);
      if (aside.test(row.label) && (afterGap || isSparse(row))) return true;
      const standsAlone = afterGap && row.filled === 1 && fewest > 2;
      const hasId = ofFigures && row.column === 0 && !standsAlone;
      if (hasId || !isSparse(row)) return false;
      if (afterGap || note.test(row.label)) return true;
      if (row.filled === 1 && prose.test(row.label))
        return !body.some(({ label }) => prose.test(label));
      // Sums without a label: the only row that lacks a first value.
      const isLast = row === last && row.column > 0 && start >= 2;
      const sums = isLast && row.values?.every((value) => !value || isFigure(value));
      return Boolean(sums) && body.every(({ column }) => column === 0);
    };
    return isOdd(first) && rows.slice(start + 1).every((row) => isSparse(row) || isOdd(row));
  });
}

/** Whether its own words say that it is no record. */
function isNamed({ label, filled }: LastRow): boolean {
  if (total.test(label) || (filled > 1 && (closing.test(label) || label.endsWith(':'))))
    return true;
  return filled === 1 && note.test(label);
}

function followsGap(rows: LastRow[], at: number): boolean {
  return at > 0 && rows[at].line > rows[at - 1].line + rows[at - 1].lines;
}

function recordSkipped(
  file: string,
  rows: LastRow[],
  { lastLines = [], columns }: PieceSummary,
  { trailer }: ReadOptions,
): Warning[] {
  const footer = trailer ? lastLines.slice(0, -1) : lastLines;
  // What would be told as a footer if it were read must not be told as a record when it is not.
  const skipped = footer.map(({ line, values }) => ({ ...rowOfValues(values), line }));
  const start = skipped.length > 0 ? startOfFooter([...rows, ...skipped]) : -1;
  const doubtful = start < 0 ? footer : footer.slice(0, Math.max(0, start - rows.length));
  const at = doubtful.findLastIndex(({ values }) => isRecord(values, rows, columns.length));
  if (at < 0) return [];
  const below = footer.length - 1 - at;
  const text = `\`skipFooter\` left out ${quoted(footer[at].text)}, which looks like a record. If it is one, set \`skipFooter\` to ${below}. If the last line is a control line, describe it with \`trailer\` instead.`;
  return [fileWarning('FOOTER_SKIPPED', file, text)];
}

function isRecord(values: string[], above: LastRow[], width: number): boolean {
  const row = rowOfValues(values);
  if (values.length < width || values.slice(width).some(Boolean)) return false;
  if (isNamed(row) || note.test(row.label) || !/[\p{L}\d]/u.test(row.label)) return false;
  if (above.length === 0) return width > 1 && row.filled === width && values.some(isFigure);
  const ofFigures = (column: number): boolean => {
    const present = above.map((each) => each.values?.[column] ?? null).filter(isPresent);
    return present.length > 0 && present.every(isFigure);
  };
  if (values.some((value, at) => isPresent(value) && !isFigure(value) && ofFigures(at)))
    return false;
  if (above.some(({ filled }) => filled <= row.filled)) return true;
  return row.column === 0 && (ofFigures(0) || (row.filled > 1 && values.some(isFigure)));
}
