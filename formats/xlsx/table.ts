import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { ReadOptions } from '../../core/read-options.js';
import { FIELD_STRING, type SourceColumn } from '../../core/records.js';
import { counted, grouped } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { fileWarning } from '../../core/warnings.js';
import { judgeRow } from '../csv/first-row.js';
import { findHeaderRows } from '../csv/header-rows.js';
import { findTitles } from '../csv/titles.js';
import type { TrialRow } from '../csv/trial.js';
import { cellName } from './cells.js';
import type { SheetRow } from './sheet-rows.js';

export interface Table {
  columns: SourceColumn[];
  /** The sheet's column at which it begins, from 0. */
  left: number;
  header: boolean;
  headerRows: number;
  skipRows: number;
  /** The number of the last row that is a title or the header. */
  above: number;
  warnings: Warning[];
}

/** Titles and the header are told from data by the rules for delimited text. */
export function findTable(file: string, sample: SheetRow[], options: ReadOptions): Table {
  const warnings: Warning[] = [];
  let skipRows = options.skipRows ?? 0;
  let rows = sample;
  if (rows.length === 0)
    return {
      columns: [],
      left: 0,
      header: true,
      headerRows: 1,
      skipRows,
      above: skipRows,
      warnings,
    };
  const titles =
    options.skipRows === undefined
      ? findTitles(asText(file, rows), options.header === false).count
      : 0;
  if (titles > 0) {
    rows = rows.slice(titles);
    skipRows = rows[0].number - 1;
    warnings.push(
      fileWarning(
        'TITLES_SKIPPED',
        file,
        `passed over ${counted(skipRows, 'row')} of titles above the table. Set \`skipRows\` to say how many there are.`,
      ),
    );
  }
  const text = asText(file, rows);
  const stated = options.header !== undefined || options.headerRows !== undefined;
  const verdict = stated ? 'names' : judgeRow(text, 0);
  const header = options.header ?? (verdict !== 'data' && verdict !== 'likelyData');
  if (verdict === 'likelyNames' || verdict === 'likelyData') {
    warnings.push(
      fileWarning(
        'HEADER_GUESSED',
        file,
        `it is not clear whether row ${rows[0].number} is a header, and it was read as ${header ? 'one' : 'data'}. Set \`header\` to say which, or \`skipRows\` if it is a title.`,
      ),
    );
  }
  const { left, width } = extentOf(file, rows);
  const columns = Array.from({ length: width }, (_, index) => ({
    name: header ? '' : `column_${index + 1}`,
  }));
  const [{ cells, number }] = rows;
  for (const { column, text, fault } of header ? cells : []) {
    if (fault) {
      const problem = `Cell ${cellName(column, number)} of the header ${fault.what}.`;
      throw new GapfreeError('BAD_FILE', problem, {
        where: { file, line: number },
        remedy: fault.remedy,
      });
    }
    columns[column - left].name = text.trim();
  }
  const headerRows = findHeaderRows(
    { file, rows: text, header, titled: titles > 0 },
    options,
    warnings,
  );
  const above = header ? rows[Math.min(headerRows, rows.length) - 1].number : skipRows;
  return { columns, left, header, headerRows, skipRows, above, warnings };
}

function extentOf(file: string, rows: SheetRow[]): { left: number; width: number } {
  const left = Math.min(...rows.map(({ cells }) => cells[0].column));
  const width = Math.max(...rows.map(({ cells }) => cells[cells.length - 1].column)) + 1 - left;
  if (width <= limits.columns) return { left, width };
  throw new GapfreeError(
    'LIMIT_EXCEEDED',
    `The sheet has ${grouped(width)} columns, and the limit is ${grouped(limits.columns)}.`,
    { where: { file }, remedy: 'Split the columns between several sheets and tables.' },
  );
}

function asText(file: string, rows: SheetRow[]): TrialRow[] {
  const { left, width } = extentOf(file, rows);
  return rows.map(({ number, cells }, index) => {
    const values = new Array<string | null>(width).fill(null);
    const quoted = new Array<boolean>(width).fill(false);
    for (const { column, text, flags } of cells) {
      values[column - left] = text.slice(0, limits.excerptLength);
      quoted[column - left] = (flags & FIELD_STRING) !== 0;
    }
    return {
      line: number,
      raw: values.join(','),
      values,
      quoted,
      used: cells[cells.length - 1].column + 1 - left,
      broken: false,
      afterGap: index > 0 && number > rows[index - 1].number + 1,
    };
  });
}
