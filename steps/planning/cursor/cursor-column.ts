import { findColumn } from '../../../columns/column-rules.js';
import { nameColumns } from '../../../columns/names.js';
import type { CursorSpec } from '../../../core/cursor-spec.js';
import { distanceOf, type Point, type Scale, scaleOf } from '../../../core/cursor-values.js';
import { GapfreeError } from '../../../core/errors.js';
import type { SourceColumn } from '../../../core/records.js';
import { listed, quoted } from '../../../core/text.js';
import type { Dialect } from '../../input/databases/source-database.js';

/** The column of a query that its cursor follows. */
export class CursorColumn {
  readonly name: string;
  readonly type: string;
  readonly scale: Scale;
  readonly lookBack: Point;

  constructor(
    cursor: CursorSpec,
    columns: readonly SourceColumn[],
    private readonly dialect: Dialect,
  ) {
    const { name, type = 'text' } = columnOfQuery('cursor', cursor.column, columns);
    [this.name, this.type] = [name, type];
    const scale = scaleOf(type);
    if (!scale) {
      throw this.unfit(
        'A cursor is a whole or decimal number, a date or a timestamp.',
        'Choose another column, or cast this one in the query.',
      );
    }
    this.scale = scale;
    const lookBack = distanceOf(cursor.lookBack ?? 0, scale);
    if (lookBack === undefined) {
      const like = scale.holds === 'times' ? 'a duration, such as "10m"' : 'a number, such as 1000';
      throw this.unfit('cursor.lookBack does not fit it.', `Make that ${like}.`);
    }
    this.lookBack = lookBack;
  }

  /** Rounded down to what the column holds, as the source is asked. Throws if it is no such value. */
  pointOf(text: string | undefined, what: string, remedy: string): Point | undefined {
    if (text === undefined) return undefined;
    const point = this.scale.parse(text);
    if (point !== undefined) return this.roundedDown(point);
    throw this.unfit(`${what}, ${quoted(text)}, is no such value.`, remedy);
  }

  spell(point: Point | undefined): string | undefined {
    return point === undefined ? undefined : this.scale.spell(point);
  }

  /** Where reading begins for a position. It is a value that the column can hold. */
  behind(position: Point | undefined): Point | undefined {
    if (position === undefined) return undefined;
    return this.roundedDown(position - this.lookBack);
  }

  /** SQL for the source. */
  is(comparison: '>' | '>=' | '<=', value: string): string {
    return `${this.dialect.name(this.name)} ${comparison} ${this.dialect.literal(value)}`;
  }

  /** SQL for the rows from a point on. No position is ever past a row without a value. */
  from(point: Point | undefined): string | undefined {
    if (point === undefined) return undefined;
    return `${this.is('>=', this.scale.spell(point))} or ${this.dialect.isNull(this.name, this.type)}`;
  }

  private roundedDown(point: Point): Point | undefined {
    return this.scale.parse(this.scale.spell(point));
  }

  private unfit(problem: string, remedy: string): GapfreeError {
    return new GapfreeError(
      'BAD_CURSOR',
      `The cursor's column ${quoted(this.name)} is ${this.type}. ${problem}`,
      { remedy },
    );
  }
}

/** The column of a query that a field of the spec names. */
export function columnOfQuery(
  field: string,
  name: string,
  columns: readonly SourceColumn[],
): SourceColumn {
  const named = nameColumns(columns.map((column) => column.name));
  const found = findColumn(name, named);
  if (found) return columns[named.indexOf(found)];
  const names = columns.map((column) => quoted(column.name));
  throw new GapfreeError('BAD_CURSOR', `${field} names ${quoted(name)}, which the query lacks.`, {
    remedy: `Select it, or name one of these: ${listed(names, 20)}.`,
  });
}
