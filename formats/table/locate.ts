import type { ReadOptions } from '../../core/read-options.js';
import { judgeByFigures, namesPeriods, type Verdict } from './first-row.js';
import {
  filled,
  isBlank,
  isComment,
  isFigure,
  isNumbering,
  isRule,
  isWords,
  type SampleRow,
  usedWidth,
  usualWidth,
} from './rows.js';

const mostTitles = 100;

/** A sample's rows, sorted into the table and what surrounds it. */
export interface Located {
  titles: SampleRow[];
  /** From the header on. */
  rows: SampleRow[];
  /** The lines that underline or frame the table. */
  rules: SampleRow[];
  /** The first row may as well be a title as the header of one column whose values hold the delimiter. */
  doubtful: boolean;
}

/** A row at which the table may begin, other than the first. */
interface Candidate {
  row: SampleRow;
  above: SampleRow[];
  below: SampleRow[];
  verdict: Verdict;
  isData: boolean;
  /** Whether every row above has a single value, or is a comment. */
  lone: boolean;
  width: number;
  headerless: boolean;
}

/** What speaks for a candidate and against it. The first row scores 0, and wins a tie. */
const signs: Record<string, [weight: number, holds: (candidate: Candidate) => boolean]> = {
  passesOverLines: [-3, () => true],
  underComments: [20, ({ above }) => above.every((row) => isComment(row) || isNumbering(row))],
  namesAboveFigures: [12, ({ verdict }) => verdict === 'names'],
  noHeaderExpected: [12, ({ headerless, lone }) => headerless && lone],
  afterGap: [3, ({ row }) => row.afterGap],
  underSingleValues: [2, ({ lone }) => lone],
  underPhrase: [2, ({ above, lone }) => (lone ? /[\s:]/ : /:/).test(above[0].raw.trim())],
  underPaddedTitle: [2, (one) => !one.isData && one.lone && isPadded(one) && one.width > 2],
  underNarrowLine: [
    2,
    ({ row, above, below, isData }) =>
      !isData && row.afterGap && !below[0]?.afterGap && above[0].used < row.used,
  ],
  underSeveralLines: [1, ({ above, isData }) => !isData && above.length > 1],
  namesPeriods: [4, ({ row, isData }) => !isData && namesPeriods(row)],
  looksLikeData: [-3, ({ isData }) => isData],
  nothingBelow: [-9, ({ below }) => below.length === 0],
  lacksOneName: [-4, ({ row, width }) => row.values.length === width - 1],
  // Such as `Who,` above `a,b`.
  underHalfHeader: [-2, (one) => !one.row.afterGap && isPadded(one) && one.width === 2],
  // Such as `Lee, Ann` under `full name`.
  splitsProse: [-2, (one) => !one.row.afterGap && !isPadded(one) && isProse(one.row)],
};

const isPadded = ({ above }: Candidate): boolean => above[0].values.length > 1;
const isProse = ({ values }: SampleRow): boolean =>
  values.slice(1).every((value) => value?.startsWith(' '));

/** Finds the table among titles, comments and rules. Options are taken as given. */
export function locateTable(all: SampleRow[], options: ReadOptions): Located {
  const drawn = all.filter(({ raw }) => isRule(raw));
  const written = drawn.length === 0 ? all : all.filter(({ raw }) => !isRule(raw));
  if (written.length === 0) return { titles: [], rows: all, rules: [], doubtful: false };
  const { start, doubtful } =
    options.skipRows === undefined ? findStart(written, options) : { start: 0, doubtful: false };
  const titles = written.slice(0, start);
  const rows = written.slice(start);
  if (drawn.length === 0) return { titles, rows, rules: [], doubtful };

  const fromHeader = all.slice(all.indexOf(rows[0]));
  if (!drawn.some((rule) => framesTable(rule, rows, options))) {
    return { titles, rows: fromHeader, rules: [], doubtful };
  }
  // A stated header counts the rules within it.
  const head = fromHeader.slice(0, options.headerRows ?? 1);
  const body = rows.filter((row) => !head.includes(row));
  const rules = drawn.filter((rule) => !head.includes(rule));
  return { titles, rows: [...head, ...body], rules, doubtful };
}

/** Dashes also stand for missing values, so it takes a rule that no record could be. */
function framesTable(rule: SampleRow, rows: SampleRow[], { headerRows }: ReadOptions): boolean {
  const [header] = rows;
  const underlines = rule.values.every((value, at) => value?.length === header.values[at]?.length);
  if (!underlines && !/[-=_]{3}/.test(rule.raw)) return false;
  if (rule.line < header.line || rule.used < Math.min(2, header.used)) return true;
  if (headerRows === 1) return false;
  const firstRecord = rows.slice(1, 3).find((row, at) => at > 0 || !isWords(row));
  return !firstRecord || rule.line < firstRecord.line;
}

function findStart(rows: SampleRow[], options: ReadOptions): { start: number; doubtful: boolean } {
  const uncommented = rows.filter((row) => !isComment(row));
  const width = usualWidth(uncommented.slice(uncommented.length >> 1).reverse());
  const end = rows.findIndex((_, at) => at > mostTitles || !mayBeTitle(rows, at, width));
  if (end <= 0 || end > mostTitles) return { start: 0, doubtful: false };

  // A header that has no name for the first column passes for a title.
  const short =
    end > 1 &&
    rows[end - 1].values.length === width - 1 &&
    isWords(rows[end - 1]) &&
    !isComment(rows[end - 1]) &&
    !rows[end].afterGap;
  const [best] = (short ? [end, end - 1] : [end])
    .map((at) => candidateAt(rows, at, width, options))
    .map((candidate) => ({ candidate, score: scoreOf(candidate) }))
    .sort((a, b) => b.score - a.score);
  const { candidate, score } = best;
  if (score > 0) {
    return { start: topOfHeader(rows, candidate.above.length, options), doubtful: false };
  }
  const close = score >= -3 && !candidate.isData;
  return { start: 0, doubtful: close && candidate.lone && !isPadded(candidate) };
}

function candidateAt(
  rows: SampleRow[],
  at: number,
  width: number,
  options: ReadOptions,
): Candidate {
  const above = rows.slice(0, at);
  const verdict = judgeByFigures(rows, at);
  return {
    row: rows[at],
    above,
    below: rows.slice(at + 1),
    verdict,
    isData: verdict === 'data' || verdict === 'likelyData',
    lone: above.every((row) => filled(row) <= 1 || isComment(row)),
    width,
    headerless: options.header === false,
  };
}

function scoreOf(candidate: Candidate): number {
  return Object.values(signs).reduce(
    (sum, [weight, holds]) => sum + (holds(candidate) ? weight : 0),
    0,
  );
}

/** The names of groups pass for titles, but with `joinHeaders` they are part of the header. */
function topOfHeader(rows: SampleRow[], start: number, options: ReadOptions): number {
  const { joinHeaders, headerRows = 1 } = options;
  if (!joinHeaders) return start;
  const endsInNames = (top: number): boolean => {
    const last = top + headerRows - 1;
    if (last >= rows.length) return false;
    const { values, used } = rows[last];
    const leavesGaps = rows[top].used < used || rows[top].values.slice(0, used).some(isBlank);
    return (
      judgeByFigures(rows, last) === 'names' ||
      (leavesGaps && (!values.some(isFigure) || namesPeriods(rows[last])))
    );
  };
  let top = start;
  while (top > 0 && top > start - headerRows + 1 && !rows[top].afterGap && !endsInNames(top)) top--;
  return top;
}

/** Whether the search may go on past this row. */
function mayBeTitle(rows: SampleRow[], at: number, width: number): boolean {
  const row = rows[at];
  const next = rows[at + 1];
  if (!next) return false;
  const namesFollow = (): boolean => judgeByFigures(rows, at + 1) === 'names';
  if (isComment(row)) {
    if (row.values.length !== width || (width > 1 && row.used === 1)) return true;
    // A header may begin with # too, and so may a value.
    const spaced = /^(?:#+|\/\/) /.test(row.raw);
    if (isComment(next)) return spaced;
    const below = judgeByFigures(rows, at + 1);
    return below === 'names' || (spaced && below === 'text' && (width === 1 || at > 0));
  }
  if (width === 1) return at === 0 && next.afterGap && namesFollow();
  const cells = filled(row);
  if (cells <= 1) return true;
  if (row.values.length < width) return row.values.length < usedWidth(rows.slice(at + 1));
  if (isNumbering(row) && (isWords(next) || namesPeriods(next))) return at > 0 || namesFollow();
  // Headings over groups of columns leave gaps, which the names below them do not.
  if (2 * cells <= next.used && filled(next) === next.used && namesFollow()) return true;
  // A spreadsheet pads its titles to the table's width.
  const gap = rows.findIndex((later, index) => index > at && later.afterGap);
  if (
    gap > 0 &&
    gap < 20 &&
    rows[gap].used > row.used &&
    (judgeByFigures(rows, gap) === 'names' || namesPeriods(rows[gap]))
  ) {
    return true;
  }
  return row.values.length > width && row.used > width && namesFollow();
}
