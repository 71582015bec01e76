import { judgeByFigures } from './first-row.js';
import { type TrialRow, usualWidth } from './trial.js';

const mostTitles = 100;

export interface Titles {
  /** The rows above the table. */
  count: number;
  /** The first row may as well be the header of one column whose values hold the delimiter. */
  doubtful?: boolean;
}

const isComment = ({ raw }: TrialRow): boolean => /^(?:#|\/\/)/.test(raw);

/** Finds the titles and comments above a table. A header that is merely too short is neither. */
export function findTitles(rows: TrialRow[], headerless: boolean): Titles {
  const uncommented = rows.filter((row) => !isComment(row));
  const width = usualWidth(uncommented.slice(uncommented.length >> 1).reverse());
  const count = rows.findIndex((_, at) => at > mostTitles || !mayBeTitle(rows, at, width));
  if (count <= 0 || count > mostTitles) return { count: 0 };

  const titles = rows.slice(0, count);
  const first = rows[count];
  if (titles.every(isComment)) return { count };
  const verdict = judgeByFigures(rows, count);
  const lone = titles.every((row) => row.used === 1 || isComment(row));
  if (verdict === 'names' || (headerless && lone)) return { count };
  if (verdict === 'data' || verdict === 'likelyData') {
    return { count: lone && first.afterGap && /\s/.test(rows[0].raw) ? count : 0 };
  }
  if (count === rows.length - 1) return { count: 0 };
  if (first.afterGap && (lone || count > 1 || /:/.test(rows[0].raw))) return { count };
  if (!lone) return { count: 0 };
  if (rows[0].values.length > 1) return { count: width > 2 ? count : 0 };
  const prose = first.values.slice(1).every((value) => value?.startsWith(' '));
  return prose || !/[\s:]/.test(rows[0].raw) ? { count: 0, doubtful: true } : { count };
}

function mayBeTitle(rows: TrialRow[], at: number, width: number): boolean {
  const row = rows[at];
  const next = rows[at + 1];
  if (!next) return false;
  if (isComment(row)) {
    if (row.values.length !== width) return true;
    // A header may begin with # too, and so may a value.
    const spaced = /^(?:#+|\/\/) /.test(row.raw);
    if (isComment(next)) return spaced;
    const below = judgeByFigures(rows, at + 1);
    return below === 'names' || (spaced && below === 'text' && (width === 1 || at > 0));
  }
  if (width === 1) return at === 0 && next.afterGap && judgeByFigures(rows, 1) === 'names';
  if (row.used === 1) return true;
  if (row.values.length < width) return row.values.length < usedWidth(rows.slice(at + 1));
  // Headings over groups of columns leave gaps, which the names below them do not.
  const filled = row.values.filter((value) => value !== null).length;
  if (
    2 * filled <= width &&
    !next.values.includes(null) &&
    judgeByFigures(rows, at + 1) === 'names'
  )
    return true;
  // A spreadsheet pads its titles to the table's width.
  const gap = rows.findIndex((later, index) => index > at && later.afterGap);
  if (gap > 0 && gap < 20 && judgeByFigures(rows, gap) === 'names' && rows[gap].used > row.used) {
    return true;
  }
  return row.values.length > width && row.used > width && judgeByFigures(rows, at + 1) === 'names';
}

const usedWidth = (rows: TrialRow[]): number => Math.max(...rows.map(({ used }) => used));
