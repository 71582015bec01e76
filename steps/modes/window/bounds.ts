import { GapfreeError } from '../../../core/errors.js';
import type { ParsedSpec } from '../../../core/parse-spec.js';
import { isTimestamp } from '../../../core/star-spec.js';
import { listed, quoted } from '../../../core/text.js';
import type { RangeSpec } from '../../../core/window-spec.js';
import {
  asText,
  instantOf,
  type Span,
  type TimeType,
  typedLiteral,
} from '../../../warehouse/corrections/window.js';
import { serverErrorOf } from '../../../warehouse/database-errors.js';
import type { Queryable } from '../../../warehouse/session.js';
import { literal } from '../../../warehouse/sql.js';
import type { WindowColumn } from './columns.js';

export function invalidWindow(problem: string, remedy?: string): GapfreeError {
  return new GapfreeError('INVALID_SPEC', `The spec is not valid: ${problem}`, { remedy });
}

/** Where days begin, and what a bound without an offset means. */
function zoneOf({ sources }: ParsedSpec): string {
  const zones = [...new Set(sources.flatMap(({ options }) => options.timeZone ?? []))];
  if (zones.length <= 1) return zones[0] ?? 'UTC';
  throw invalidWindow(
    `replace needs one timeZone, and the sources have ${listed(zones)}.`,
    'Give from and to with their offsets, such as 2031-03-01T00:00Z.',
  );
}

function timeTypeOf({ accepts }: WindowColumn): TimeType | undefined {
  if (accepts.kind === 'timestamp') return accepts.zoned ? 'timestamptz' : 'timestamp';
  return accepts.kind === 'date' ? 'date' : undefined;
}

/** How `per` divides this column. */
export function calendarOf(
  spec: ParsedSpec,
  column: WindowColumn,
): { type: TimeType; zone: string } {
  const type = timeTypeOf(column);
  if (type) return { type, zone: type === 'timestamptz' ? zoneOf(spec) : 'UTC' };
  throw invalidWindow(
    `replace.per needs a date or a timestamp, and ${quoted(column.name)} is ${column.type}.`,
    'Use from and to, or by. In a new table, columns can give it the type date.',
  );
}

/** A range's bounds, as text that the column's type reads in one way only. */
export async function spanOf(
  db: Queryable,
  spec: ParsedSpec,
  range: RangeSpec,
  column: WindowColumn,
): Promise<Span> {
  const [from, to] = (['from', 'to'] as const).map((end) =>
    boundOf(spec, end, String(range[end]), column),
  );
  const [{ span, rises }] = await db
    .query<{ span: Span; rises: boolean }>(
      `select array[${asText(from)}, ${asText(to)}] as span, ${from} < ${to} as rises`,
    )
    .catch((error) => {
      if (!/^(22|42883)/.test(serverErrorOf(error)?.code ?? '')) throw error;
      throw invalidWindow(
        `replace.from and replace.to must be values of ${quoted(column.name)}, which is ${column.type}, and have an order.`,
      );
    });
  if (rises) return span;
  throw invalidWindow(
    'replace.to must be above replace.from.',
    'The range leaves out its end: March is from 2031-03-01 to 2031-04-01.',
  );
}

/** SQL for one bound. */
function boundOf(spec: ParsedSpec, end: string, given: string, column: WindowColumn): string {
  const type = timeTypeOf(column);
  if (!type) return typedLiteral(given, column.type);
  if (/^-?infinity$/.test(given)) return `${literal(given)}::${type}`;
  if (!isTimestamp(given) || (type === 'date' && !/^[\d-]+([T ][0:.]+Z?)?$/.test(given))) {
    const wanted =
      type === 'date'
        ? 'a date such as 2031-03-01'
        : 'a date or a time, such as 2031-03-01 or 2031-03-01T06:00';
    throw invalidWindow(
      `replace.${end} must be ${wanted}, since ${quoted(column.name)} is ${column.type}.`,
    );
  }
  const hasOffset = /[T ].*[Z+-]/.test(given);
  if (type === 'date' || hasOffset === (type === 'timestamptz'))
    return `${literal(given)}::${type}`;
  return hasOffset
    ? `(${literal(given)}::timestamptz at time zone ${literal(zoneOf(spec))})`
    : `(${instantOf(`${literal(given)}::timestamp`, zoneOf(spec))})`;
}
