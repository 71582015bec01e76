import { GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { ReadOptions } from '../../core/read-options.js';
import { FIELD_STRING, type SourceColumn } from '../../core/records.js';
import { grouped } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { joinNames } from '../table/header-rows.js';
import { locateTable } from '../table/locate.js';
import { isBlank, isRule, type SampleRow } from '../table/rows.js';
import { judgeTable } from '../table/table.js';
import { type Cell, cellName } from './cells.js';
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
  /** Whether rules of dashes underline or frame it. */
  ruled: boolean;
  warnings: Warning[];
}

/** Titles and the header are told from data as they are in delimited text. */
export function findTable(file: string, sample: SheetRow[], options: ReadOptions): Table {
  const written = sample
    .map((row) => ({ ...row, cells: row.cells.filter(isWritten) }))
    .filter(({ cells }) => cells.length > 0);
  const located = locateTable(asText(file, written), options);
  const lines = new Set(located.rows.map(({ line }) => line));
  const rows = written.filter(({ number }) => lines.has(number));
  const { header, head, headerRows, titleLines, warnings } = judgeTable(
    file,
    'row',
    { ...located, rows: asText(file, rows) },
    options,
  );
  const skipRows = titleLines ?? options.skipRows ?? 0;
  const { left, width } = extentOf(file, rows);
  const named = rows
    .slice(0, options.joinHeaders && options.headerRows ? head.length : 1)
    .map((row) => (header ? namesIn(file, row, left, width) : []));
  const names = named.length > 1 ? joinNames(named) : named[0];
  const columns = Array.from({ length: width }, (_, index) => ({
    name: header ? names[index] : `column_${index + 1}`,
  }));
  const above = head.at(-1)?.line ?? skipRows;
  return {
    columns,
    left,
    header,
    headerRows,
    skipRows,
    above,
    ruled: located.rules.length > 0,
    warnings,
  };
}

/** A cell of spaces looks empty, and so says nothing of where the table is. */
export const isWritten = ({ text, fault }: Cell): boolean => fault !== undefined || !isBlank(text);

/** Whether a row under the header is no record: it looks empty, or is a rule. */
export function isFiller({ cells }: SheetRow, { columns, ruled }: Table): boolean {
  if (columns.length !== 1 && !cells.some(isWritten)) return true;
  return ruled && isRule(cells.map(({ text }) => text).join());
}

function namesIn(file: string, { cells, number }: SheetRow, left: number, width: number): string[] {
  const names = new Array<string>(width).fill('');
  for (const { column, text, fault } of cells) {
    if (fault) {
      const problem = `Cell ${cellName(column, number)} of the header ${fault.what}.`;
      throw new GapfreeError('BAD_FILE', problem, {
        where: { file, line: number },
        remedy: fault.remedy,
      });
    }
    names[column - left] = text.trim();
  }
  return names;
}

function extentOf(file: string, rows: SheetRow[]): { left: number; width: number } {
  if (rows.length === 0) return { left: 0, width: 0 };
  const left = Math.min(...rows.map(({ cells }) => cells[0].column));
  const width = Math.max(...rows.map(({ cells }) => cells[cells.length - 1].column)) + 1 - left;
  if (width <= limits.columns) return { left, width };
  throw new GapfreeError(
    'LIMIT_EXCEEDED',
    `The sheet has ${grouped(width)} columns, and the limit is ${grouped(limits.columns)}.`,
    { where: { file }, remedy: 'Split the columns between several sheets and tables.' },
  );
}

function asText(file: string, rows: SheetRow[]): SampleRow[] {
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
