import type { ReadOptions } from '../../core/read-options.js';
import type { LastLine, PieceSummary } from '../format.js';
import type { SheetRow } from './sheet-rows.js';
import type { Table } from './table.js';

/** The rows that `skipFooter` and `trailer` take off a sheet. */
export class SheetEnding {
  private readonly count: number;
  private held: SheetRow[] = [];

  constructor({ skipFooter = 0, trailer }: ReadOptions) {
    this.count = skipFooter + (trailer ? 1 : 0);
  }

  async *cutFrom(groups: AsyncIterable<SheetRow[]>): AsyncGenerator<SheetRow[]> {
    for await (const rows of groups) {
      this.held = this.held.concat(rows);
      yield this.held.splice(0, this.held.length - this.count);
    }
  }

  /** What was passed over around a table whose rows end at `last`, beyond its titles and header. */
  summary(table: Table, last: number): Pick<PieceSummary, 'lastLines' | 'passedOver'> {
    const { left, columns, above, skipRows, headerRows } = table;
    const blanksAbove = Math.max(0, above - skipRows - headerRows);
    if (this.count === 0) return { passedOver: blanksAbove };
    const lastLines = this.held.map(({ cells, number }): LastLine => {
      const first = Math.min(left, cells[0].column);
      const length = Math.max(columns.length, cells[cells.length - 1].column + 1 - first);
      const values = new Array<string>(length).fill('');
      for (const { column, text } of cells) values[column - first] = text.trim();
      return { line: number, text: values.join(','), values, canonical: true };
    });
    return {
      lastLines,
      passedOver: blanksAbove + Math.max(0, (this.held.at(-1)?.number ?? 0) - last),
    };
  }
}
