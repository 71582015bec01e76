import { limits } from '../../core/limits.js';
import { tooLarge } from './archive.js';
import { type Cell, columnOf, readCell, type StoredCell } from './cells.js';
import type { Sheet, Workbook } from './workbook.js';
import { type Attributes, parseInSteps, type XmlHandler } from './xml.js';

const sheetColumns = 16_384;

export interface SheetRow {
  /** As the spreadsheet shows it, from 1. */
  number: number;
  /** Those that are not blank, from left to right. At least one. */
  cells: Cell[];
  /** Characters in all its cells. */
  length: number;
  /** A formula gave 0, which is what some writers put for a result that they did not compute. */
  zeroFormula: boolean;
}

/** The rows that hold anything, a few at a time. */
export async function* sheetRows(workbook: Workbook, sheet: Sheet): AsyncGenerator<SheetRow[]> {
  const collector = new RowCollector(workbook);
  for await (const _ of parseInSteps(workbook.archive, sheet.part, limits.sheetBytes, collector)) {
    if (collector.rows.length > 0) yield collector.rows.splice(0);
  }
}

class RowCollector implements XmlHandler {
  readonly rows: SheetRow[] = [];
  private row: SheetRow = { number: 0, cells: [], length: 0, zeroFormula: false };
  private cell?: StoredCell;
  private column = -1;

  constructor(private readonly workbook: Workbook) {}

  open(name: string, { r, t, s }: Attributes, parent?: string): void {
    if (name === 'c' && parent === 'row') {
      const column = r ? columnOf(r) : this.column + 1;
      if (column <= this.column || column >= sheetColumns) {
        throw new Error(`a cell of row ${this.row.number} is out of place`);
      }
      this.column = column;
      this.cell = {
        column,
        type: t ?? 'n',
        style: Number(s ?? 0),
        value: '',
        hasValue: false,
        hasFormula: false,
      };
    } else if (name === 'row' && parent === 'sheetData') {
      const number = r ? Number(r) : this.row.number + 1;
      if (!Number.isSafeInteger(number) || number <= this.row.number) {
        throw new Error(`the row after ${this.row.number} is out of place`);
      }
      this.row = { number, cells: [], length: 0, zeroFormula: false };
      this.column = -1;
    }
  }

  close(name: string, text: string, parent?: string): void {
    const { cell, row } = this;
    if (!cell) {
      if (name === 'row' && parent === 'sheetData' && row.cells.length > 0) this.rows.push(row);
    } else if (name === 'v') {
      if (cell.type !== 'inlineStr' || !cell.value) cell.value = text;
      cell.hasValue = true;
    } else if (name === 't' && parent !== 'rPh') {
      cell.value = cell.hasValue ? text : cell.value + text;
      cell.hasValue = false;
      this.checkLength(cell.value.length);
    } else if (name === 'f') {
      cell.hasFormula = true;
    } else if (name === 'c') {
      this.cell = undefined;
      const read = readCell(cell, this.workbook);
      if (!read) return;
      row.cells.push(read);
      row.length += read.text.length;
      row.zeroFormula ||= cell.hasFormula && cell.value === '0';
      this.checkLength(row.length);
    }
  }

  private checkLength(length: number): void {
    if (length <= limits.recordBytes) return;
    throw tooLarge(this.workbook.archive.name, `Row ${this.row.number}`, limits.recordBytes);
  }
}
