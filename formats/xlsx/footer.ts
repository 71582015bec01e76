import type { ReadOptions } from '../../core/read-options.js';
import type { LastLine, PieceSummary } from '../format.js';
import type { SheetRow } from './sheet-rows.js';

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

  /** What was taken off below the row `last`, of a table that begins at the column `left`. */
  summary(
    last: number,
    left: number,
    width: number,
  ): Pick<PieceSummary, 'lastLines' | 'passedOver'> {
    if (this.count === 0) return {};
    const lastLines = this.held.map(({ cells }): LastLine => {
      const first = Math.min(left, cells[0].column);
      const length = Math.max(width, cells[cells.length - 1].column + 1 - first);
      const values = new Array<string>(length).fill('');
      for (const { column, text } of cells) values[column - first] = text.trim();
      return { text: values.join(','), values, canonical: true };
    });
    return { lastLines, passedOver: Math.max(0, (this.held.at(-1)?.number ?? 0) - last) };
  }
}
