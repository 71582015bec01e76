import type { FieldPacket } from 'mysql2';
import { GapfreeError } from '../../../../core/errors.js';
import type { SourceColumn } from '../../../../core/records.js';
import { counted, quoted } from '../../../../core/text.js';
import { type Warning, warning } from '../../../../core/warnings.js';
import { type ColumnType, columnTypeOf } from './column-types.js';

/** Spells the rows of one result as PostgreSQL reads them, and keeps count of its zero dates. */
export class RowSpeller {
  readonly columns: SourceColumn[];
  private readonly types: ColumnType[];
  private readonly zeroDates = new Map<string, { count: number; first: string }>();
  private rows = 0;

  constructor(fields: readonly FieldPacket[]) {
    this.types = fields.map(columnTypeOf);
    this.columns = fields.map(({ name }, at) => ({ name, type: this.types[at].type }));
  }

  spell(row: readonly unknown[]): (string | null)[] {
    this.rows++;
    return row.map((value, at) =>
      value === null ? null : (this.types[at].spell(value as never) ?? this.misfit(value, at)),
    );
  }

  warnings(): Warning[] {
    return Array.from(this.zeroDates, ([column, { count, first }]) =>
      warning(
        'ZERO_DATE',
        `Column ${quoted(column)} has ${counted(count, 'date')} that no calendar has, such as ${first}. Such a date is read as NULL. To keep it as text, select CAST(… AS CHAR).`,
        { column },
      ),
    );
  }

  /** The driver gives a date as a string, and text as bytes. */
  private misfit(value: unknown, at: number): null {
    const column = this.columns[at].name;
    if (typeof value !== 'string') {
      throw new GapfreeError('BAD_VALUE', 'The text is not valid UTF-8.', {
        where: { file: '(query)', row: this.rows, column },
        remedy: 'Correct it in the source, or select CAST(… AS BINARY) to load its bytes.',
      });
    }
    const { count = 0, first = value.slice(0, 10) } = this.zeroDates.get(column) ?? {};
    this.zeroDates.set(column, { count: count + 1, first });
    return null;
  }
}
