import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import { counted, listed } from '../../core/text.js';
import { fileWarning, type Warning, type WarningCode } from '../../core/warnings.js';
import { judgeRow } from './first-row.js';
import { findHeaderRows } from './header-rows.js';
import type { Located } from './locate.js';
import {
  filled,
  isComment,
  isFigure,
  isNumbering,
  isPresent,
  isWords,
  type SampleRow,
} from './rows.js';

/** How a table begins, in a text file or a sheet. */
export interface TableHead {
  header: boolean;
  /** The rows of the header. None if there is no header. */
  head: SampleRow[];
  /** As the option counts them, with the rules between them. */
  headerRows: number;
  /** The lines above the table, if titles were found there. */
  titleLines?: number;
  warnings: Warning[];
}

/** Decides what the table's first rows are, and tells of every guess. */
export function judgeTable(
  file: string,
  unit: 'line' | 'row',
  { titles, rows, rules }: Located,
  options: ReadOptions,
): TableHead {
  const warnings: Warning[] = [];
  const tell = (code: WarningCode, text: string): void => {
    warnings.push(fileWarning(code, file, text));
  };
  const titleLines = titles.length > 0 ? rows[0].line - 1 : undefined;
  if (titleLines) {
    const above = judgeAbove(titles, rows[0]);
    if (above === 'records') throw twoTables(file, unit, rows[0].line);
    if (above === 'summary') {
      tell(
        'SEVERAL_TABLES',
        `there seem to be two tables, and the one above ${unit} ${rows[0].line} was passed over. Set \`skipRows\` to ${titleLines} to say so.`,
      );
    } else {
      tell(
        'TITLES_SKIPPED',
        `passed over ${counted(titleLines, unit)} of titles or comments above the table. Set \`skipRows\` to say how many there are.`,
      );
    }
  }

  const stated = options.header !== undefined || options.headerRows !== undefined;
  const verdict = stated || rows.length === 0 ? 'names' : judgeRow(rows, 0);
  const header = options.header ?? (verdict !== 'data' && verdict !== 'likelyData');
  if (verdict === 'likelyNames' || verdict === 'likelyData') {
    const [taken, other] = header ? ['the header', 'data'] : ['data', 'a header'];
    tell(
      'HEADER_GUESSED',
      `the first row was read as ${taken}, but may be ${other}. Set \`header\` to say which, or \`skipRows\` if it is a title.`,
    );
  }
  const count = findHeaderRows(
    { file, rows, header, titled: titles.length > 0 },
    options,
    warnings,
  );
  const head = header ? rows.slice(0, count) : [];
  const within = rules.filter(({ line }) => line > rows[0].line && line < (head.at(-1)?.line ?? 0));

  const passed = rules.filter(({ line }) => line > (titleLines ?? 0));
  if (passed.length > 0 && !stated) {
    const lines = listed(passed.map(({ line }) => String(line)));
    tell(
      'RULES_SKIPPED',
      `passed over ${counted(passed.length, 'rule')} of dashes, on ${unit} ${lines}. Rules count as empty rows. Set \`header\` to say that this is right.`,
    );
  }
  // A text file is watched for later headers as it is scanned.
  const watches = unit === 'row' && header && options.skipFooter === undefined;
  const otherHeader = watches ? findOtherHeader(rows, count) : undefined;
  if (otherHeader) {
    tell(
      'SEVERAL_TABLES',
      `there seem to be two tables, and the one that begins on ${unit} ${otherHeader.line} was read as rows of the first. Set \`skipFooter\` to the ${unit}s to leave out, or to 0.`,
    );
  }
  return { header, head, headerRows: count + within.length, titleLines, warnings };
}

const twoTablesRemedy =
  'Give each table a file of its own. Or set `skipRows` to pass over the first, or `skipFooter` to leave out the second.';

function twoTables(file: string, unit: string, line: number): GapfreeError {
  return new GapfreeError(
    'BAD_FILE',
    `The file holds two tables. The second begins on ${unit} ${line}.`,
    { where: { file, line }, remedy: twoTablesRemedy },
  );
}

function sharedNames(one: SampleRow, other: SampleRow): number {
  const names = new Set(other.values.filter(isPresent));
  return new Set(one.values.filter((value) => value !== null && names.has(value))).size;
}

/** `records` must not be passed over. A `summary`, such as a bank's balances, is a table of another kind. */
function judgeAbove(titles: SampleRow[], header: SampleRow): 'records' | 'summary' | 'titles' {
  const lines = titles.filter((row) => filled(row) > 1 && !isComment(row) && !isNumbering(row));
  const continues = (at: number): boolean =>
    at > 0 &&
    at < lines.length &&
    !lines[at].afterGap &&
    lines[at].values.length === lines[at - 1].values.length;
  if (lines.some((row, at) => continues(at + 1) && sharedNames(row, header) > 1)) return 'records';
  if (lines.filter(({ values }) => isFigure(values[0])).length > 1) return 'records';
  const records = lines.filter((row, at) => continues(at) && row.values.some(isFigure));
  const headed = records.length > 0 && isWords(lines[0]) && !/:\s*$/.test(lines[0].values[0] ?? '');
  return headed ? 'summary' : 'titles';
}

/** A row of words where the table changes its shape, with records of that shape under it. */
function findOtherHeader(rows: SampleRow[], headerRows: number): SampleRow | undefined {
  const [header] = rows;
  return rows.find((row, at) => {
    if (at <= headerRows || (!row.afterGap && row.used === header.used)) return false;
    const next = rows[at + 1];
    if (next?.values.length !== row.values.length || !isWords(row)) return false;
    const shared = sharedNames(row, header);
    // The same header again is a bad row.
    if (shared > 1) return shared < Math.max(row.used, header.used);
    const standsBy = ({ values }: SampleRow): boolean =>
      row.values.some((value, field) => isPresent(value) && isFigure(values[field] ?? null));
    const reshaped = row.values.length !== header.values.length;
    return standsBy(next) && (reshaped || (row.afterGap && standsBy(rows[at - 1])));
  });
}
