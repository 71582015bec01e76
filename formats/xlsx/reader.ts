import type { ByteReader } from '../../core/bytes.js';
import type { ReadOptions } from '../../core/read-options.js';
import type { Flaw } from '../../core/records.js';
import { fileWarning } from '../../core/warnings.js';
import { BatchBuilder } from '../batch-builder.js';
import type { Batches } from '../piece-reader.js';
import { Archive } from './archive.js';
import { type Cell, cellName } from './cells.js';
import { chooseSheet, warnOfOtherSheets } from './choose-sheet.js';
import { SheetEnding } from './footer.js';
import { type SheetRow, sheetRows } from './sheet-rows.js';
import { findTable, isFiller, isWritten, type Table } from './table.js';
import { readWorkbook } from './workbook.js';

/** The first rows show where the table is. Long rows make the sample shorter. */
const sampleRows = 1000;
const sampleLength = 8 * 1024 * 1024;

export async function* readSheet(file: ByteReader, options: ReadOptions): Batches {
  const workbook = await readWorkbook(await Archive.open(file));
  const sheet = chooseSheet(workbook, options.sheet);
  const ending = new SheetEnding(options);
  const groups = ending.cutFrom(sheetRows(workbook, sheet));
  try {
    const { sample, rest } = await takeSample(groups, options.skipRows ?? 0);
    const table = findTable(file.name, sample, options);
    const { columns, header, headerRows, skipRows, warnings } = table;
    if (options.sheet === undefined) warnings.push(...(await warnOfOtherSheets(workbook, sheet)));

    const builder = new BatchBuilder(columns);
    let last = table.above;
    let emptyRows = 0;
    let firstZero: number | undefined;
    for await (const rows of prepend([...sample, ...rest], groups)) {
      for (const row of rows) {
        if (row.number <= table.above) continue;
        emptyRows += row.number - last - 1;
        last = row.number;
        if (isFiller(row, table)) {
          emptyRows++;
          continue;
        }
        if (row.zeroFormula) firstZero ??= row.number;
        addRow(builder, row, table, options.trim);
        if (builder.full) yield builder.take();
      }
    }
    if (builder.rows > 0) yield builder.take();
    if (workbook.stale && firstZero) {
      warnings.push(
        fileWarning(
          'STALE_FORMULAS',
          file.name,
          `a formula in row ${firstZero} gave 0, but the workbook says that its formulas are yet to be computed. Open it in a spreadsheet program, and save it.`,
        ),
      );
    }
    return {
      columns,
      firstByte: 0,
      next: { byte: file.size, line: last + 1 },
      emptyRows,
      ...ending.summary(table, last),
      warnings,
      dialect: {
        format: 'xlsx',
        sheet: sheet.name,
        header,
        skipRows,
        ...((headerRows > 1 || options.headerRows) && { headerRows }),
        ...(options.joinHeaders && { joinHeaders: true }),
        ...(options.skipFooter && { skipFooter: options.skipFooter }),
      },
    };
  } finally {
    await groups.return(undefined);
  }
}

async function takeSample(
  groups: AsyncIterator<SheetRow[]>,
  skipRows: number,
): Promise<{ sample: SheetRow[]; rest: SheetRow[] }> {
  const sample: SheetRow[] = [];
  let length = 0;
  for (let next = await groups.next(); !next.done; next = await groups.next()) {
    for (const [index, row] of next.value.entries()) {
      if (row.number <= skipRows) continue;
      sample.push(row);
      length += row.length;
      if (sample.length === sampleRows || length > sampleLength)
        return { sample, rest: next.value.slice(index + 1) };
    }
  }
  return { sample, rest: [] };
}

async function* prepend<T>(first: T, rest: AsyncIterable<T>): AsyncGenerator<T> {
  yield first;
  yield* rest;
}

function addRow(builder: BatchBuilder, row: SheetRow, table: Table, trim = false): void {
  const { cells, number } = row;
  const { left, columns } = table;
  const right = left + columns.length;
  const outside = cells.find(
    (cell) => (cell.column < left || cell.column >= right) && isWritten(cell),
  );
  if (outside) builder.flaw(outsideFlaw(outside, row, left));
  let next = 0;
  while (cells[next]?.column < left) next++;
  for (let column = left; column < right; column++) {
    const cell = cells[next]?.column === column ? cells[next++] : undefined;
    if (cell?.fault) {
      const { what, remedy } = cell.fault;
      builder.flaw({
        problem: `Cell ${cellName(column, number)} ${what}.`,
        remedy,
        column: column - left,
      });
    }
    builder.add((trim ? cell?.text.trim() : cell?.text) || null, cell?.flags);
  }
  builder.endRow(number);
}

function outsideFlaw(outside: Cell, { cells, number }: SheetRow, left: number): Flaw {
  const first = Math.min(left, cells[0].column);
  const fields = new Array<string | null>(cells[cells.length - 1].column + 1 - first).fill(null);
  for (const { column, text } of cells) fields[column - first] = text;
  return {
    problem: `Cell ${cellName(outside.column, number)} lies outside the table's columns.`,
    remedy: 'Clear the cell, or give its column a name in the header.',
    fields,
  };
}
